# Publishes a release from a tag such as v0.1.0, under the name of whoever owns the repository.
# GitHub has never run this workflow. Its step .ci/artifacts is tested; the steps that publish are not.
name: release
on:
  push:
    tags: ["v*"]
permissions:
  contents: write
  packages: write
jobs:
  release:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    env:
      GH_TOKEN: ${{ github.token }}
      # The variable ARK_REGISTRY of the repository names the host that takes the image.
      REGISTRY: ${{ vars.ARK_REGISTRY }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with: {distribution: temurin, java-version: 17, cache: maven}
      - run: mvn -B verify
      - run: .ci/artifacts "$GITHUB_REF_NAME" "$RUNNER_TEMP/release"
      - name: Push one image for both architectures
        if: vars.ARK_REGISTRY != ''
        run: |
          version=${GITHUB_REF_NAME#v}
          image=$REGISTRY/${GITHUB_REPOSITORY,,}:$version
          docker login "$REGISTRY" --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          for arch in amd64 arm64; do
            docker load --input "$RUNNER_TEMP/release/ark-image-$version-$arch.tar"
            docker tag "localhost/ark:$version-$arch" "$image-$arch"
            docker push "$image-$arch"
          done
          docker manifest create "$image" "$image-amd64" "$image-arm64"
          docker manifest push "$image"
      - run: gh release create "$GITHUB_REF_NAME" "$RUNNER_TEMP"/release/* --verify-tag --generate-notes
