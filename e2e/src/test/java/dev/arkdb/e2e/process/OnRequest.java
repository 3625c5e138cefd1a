package dev.arkdb.e2e.process;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * A test that takes long or downloads a toolchain, and so is left to .ci/release. Run it with
 * {@code mvn verify -Dgroups=slow -DexcludedGroups= -Dark.long=true}.
 */
@Target({ElementType.TYPE, ElementType.METHOD})
@Retention(RetentionPolicy.RUNTIME)
@Tag("slow")
@Tag("release")
@EnabledIfSystemProperty(
    named = "ark.long",
    matches = "true",
    disabledReason = "needs -Dark.long=true")
public @interface OnRequest {}
