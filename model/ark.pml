/*
 * Ark's elections, acknowledgement, rollback and dual configuration. docs/internals/model.md says
 * what is left out and why. model/check sets the bounds, and switches rules off with -DWITHOUT_<rule>:
 *
 *   MEMBERS   at most 5
 *   FOUNDERS  the first voters, as a bit mask
 *   TERMS     the highest term
 *   ENTRIES   in each term, counting its no-op
 *   CHANGES   how many changes of the voters may begin
 *   CRASHES   1 if syncing is a step of its own, and a crash undoes what came after the last
 */

/* A GTID is one number, which orders as GTIDs do. 0 is the founding entry. */
#define GTIDS        ((TERMS + 1) * ENTRIES)
#define gtid(t, o)   ((t) * ENTRIES + (o))
#define term(g)      ((g) / ENTRIES)
#define opid(g)      ((g) % ENTRIES)

/*
 * One primary writes each term, and a batch is taken only after the entry that it names (S1). So
 * all entries form a tree, and a log is the path to its last one.
 */
byte base[TERMS + 1];      /* the entry before a term's no-op */
byte length[TERMS + 1];
byte committed[TERMS + 1]; /* the last entry of the term that its own primary committed, or 0 */
byte voters[GTIDS];        /* the configuration in force at an entry (M2) */
byte oldVoters[GTIDS];     /* not empty in a dual configuration */
byte acknowledged[GTIDS];  /* who has sent an acknowledgement, which may arrive at any later time */
byte changes;

#define exists(g)    (opid(g) < length[term(g)])
#define previous(g)  (opid(g) > 0 -> (g) - 1 : base[term(g)])

mtype = { Secondary, Candidate, Primary };
mtype role[MEMBERS] = Secondary;
byte last[MEMBERS];
byte maxVoted[MEMBERS];
byte savedLast[MEMBERS];
byte savedMaxVoted[MEMBERS];
byte ballots[MEMBERS];     /* a candidate's "yes" ballots */
bool led[TERMS + 1];       /* whether the term's primary is still there to count */

#define me           (_pid - 1)
#define size(s)      (((s) & 1) + ((s) >> 1 & 1) + ((s) >> 2 & 1) + ((s) >> 3 & 1) + ((s) >> 4 & 1))
#define most(s, of)  (2 * size((s) & (of)) > size(of))
/* Configuration.isMajority, in the configuration at entry g. */
#define majority(s, g) (most(s, voters[g]) && (oldVoters[g] == 0 || most(s, oldVoters[g])))
#define isVoter      ((voters[last[me]] | oldVoters[last[me]]) & 1 << me)
/* Membership.isCommitted, for a primary. */
#define ownCommit    committed[maxVoted[me]]
#define configurationCommitted \
  (ownCommit != 0 && voters[ownCommit] == voters[last[me]] && oldVoters[ownCommit] == oldVoters[last[me]])
#define mayAppend    (role[me] == Primary && length[maxVoted[me]] < ENTRIES)

#ifdef WITHOUT_A1
#define mayAcknowledge true
#else
#define mayAcknowledge (term(last[me]) >= maxVoted[me])
#endif

#ifdef WITHOUT_E5
#define vetoes(c) false
#else
#define vetoes(c) (last[c] < last[me])
#endif

#ifdef WITHOUT_S2
#define mayRollBackFor(g) true
#else
#define mayRollBackFor(g) (term(g) > term(last[me]))
#endif

/* To lose a no-op is a fault too, but a counterexample reads better with a client's write. */
#ifdef ONLY_WRITES
#define matters(g) (opid(g) > 0)
#else
#define matters(g) true
#endif

/* LogState.floor: the last entry, not after g, of the log that ends at `end`. */
inline floor(end, g, result) {
  result = end;
  do
  :: term(result) > term(g) -> result = base[term(result)]
  :: else -> break
  od;
  result = (result > g -> g : result)
}

/* The promise: what a primary has committed is in the log of every later primary. */
inline checkNothingLost() {
  for (i : 1 .. TERMS) {
    for (j : i + 1 .. TERMS) {
      floor(base[j], committed[i], found);
      lost = lost || (length[j] > 0 && found != committed[i] && matters(committed[i]))
    }
  }
  assert(!lost)
}

/* Oplog.acknowledgeable (A1). It covers the earlier entries of the same term and no others (A4). */
inline acknowledge() {
  if
  :: mayAcknowledge && led[term(last[me])] ->
     for (i : gtid(term(last[me]), 0) .. last[me]) {
       acknowledged[i] = (i > committed[term(i)] -> acknowledged[i] | 1 << me : 0)
     }
  :: else
  fi;
  skip /* Spin does not let a loop be the end of a d_step. */
}

inline sync() {
  savedLast[me] = last[me];
  savedMaxVoted[me] = maxVoted[me];
  acknowledge()
}

inline logChanged() {
#if !CRASHES
  sync()
#elif defined(WITHOUT_A2)
  acknowledge()
#else
  skip
#endif
}

inline becomeSecondary() {
  if
  :: role[me] == Primary ->
     led[maxVoted[me]] = false;
     for (i : gtid(maxVoted[me], 0) .. gtid(maxVoted[me], ENTRIES - 1)) {
       acknowledged[i] = 0
     }
  :: else
  fi;
  role[me] = Secondary;
  ballots[me] = 0
}

/* The vote is durable before it counts (E1), and with it all that came before. */
inline vote(t) {
  becomeSecondary();
  maxVoted[me] = t;
#ifdef WITHOUT_E1
  skip
#else
  sync()
#endif
}

inline append(new, old) {
  last[me] = gtid(maxVoted[me], length[maxVoted[me]]);
  length[maxVoted[me]]++;
  voters[last[me]] = new;
  oldVoters[last[me]] = old;
  logChanged()
}

/* Voter.judge, on the request of candidate c. */
#define mayVoteFor(c) (role[c] == Candidate && maxVoted[c] > maxVoted[me] && !vetoes(c))

inline stand(t) {
  printf("%c stands for term %d\n", 'A' + me, t);
  vote(t);
  role[me] = Candidate;
  ballots[me] = 1 << me
}

inline win() {
  printf("%c becomes primary of term %d after %d.%d\n", 'A' + me, maxVoted[me], term(last[me]), opid(last[me]));
  twoPrimaries = length[maxVoted[me]] > 0;
  assert(!twoPrimaries);
  role[me] = Primary;
  ballots[me] = 0;
  led[maxVoted[me]] = true;
  base[maxVoted[me]] = last[me];
  append(voters[base[maxVoted[me]]], oldVoters[base[maxVoted[me]]]);
  checkNothingLost()
}

/* Puller.accept. The batch may be from anyone and of any age. Copying raises the vote (E2). */
inline copy(g) {
  printf("%c copies %d.%d\n", 'A' + me, term(g), opid(g));
  last[me] = g;
  maxVoted[me] = (term(g) > maxVoted[me] -> term(g) : maxVoted[me]);
  logChanged()
}

/* Puller.resolve, on the reply of a source whose log ends, or once ended, at g. */
inline rollBack(g) {
  floor(g, last[me], found);
  floor(last[me], found, j);
  if
  :: j != last[me] ->
     printf("%c rolls back to %d.%d\n", 'A' + me, term(j), opid(j));
     last[me] = j;
     logChanged()
  :: else
  fi
}

/* Membership.change (M1, M3). */
inline change(wanted) {
  printf("%c changes the voters from mask %d to %d\n", 'A' + me, voters[last[me]], wanted);
  changes++;
#ifdef WITHOUT_M1
  append(wanted, 0)
#else
  append(wanted, voters[ownCommit])
#endif
}

/* Each branch is one indivisible step. A choice that turns out not to apply changes nothing. */
proctype member() {
  byte choice, i, j, found;
  bool lost, twoPrimaries;
end:
  do
  :: atomic {
       if
       :: role[me] == Secondary && maxVoted[me] < TERMS && isVoter ->
          select(choice : maxVoted[me] + 1 .. TERMS);
          stand(choice)
       :: maxVoted[me] < TERMS ->
          select(choice : 0 .. MEMBERS - 1);
          if
          :: mayVoteFor(choice) -> d_step {
               printf("%c votes for %c\n", 'A' + me, 'A' + choice);
               vote(maxVoted[choice]);
               ballots[choice] = ballots[choice] | 1 << me
             }
          :: else
          fi
       :: role[me] == Candidate && majority(ballots[me], last[me]) -> d_step { win() }
       :: role[me] != Secondary -> d_step { printf("%c steps down\n", 'A' + me); becomeSecondary() }
       :: mayAppend -> d_step {
            printf("%c logs a write\n", 'A' + me);
            found = last[me];
            append(voters[found], oldVoters[found])
          }
       :: role[me] == Primary ->
          select(choice : gtid(maxVoted[me], 0) .. last[me]);
          if
          :: choice > ownCommit && majority(acknowledged[choice], last[me]) -> d_step {
               printf("%c commits %d.%d\n", 'A' + me, term(choice), opid(choice));
               ownCommit = choice;
               for (i : gtid(term(choice), 0) .. choice) {
                 acknowledged[i] = 0
               }
               checkNothingLost()
             }
          :: else
          fi
       :: role[me] == Secondary ->
          select(choice : ENTRIES .. GTIDS - 1);
          if
          :: exists(choice) && previous(choice) == last[me] -> d_step { copy(choice) }
          :: exists(choice) && mayRollBackFor(choice) -> d_step { rollBack(choice) }
          :: else
          fi
#if CHANGES
       :: mayAppend && changes < CHANGES && configurationCommitted && oldVoters[last[me]] == 0 ->
          select(choice : 1 .. (1 << MEMBERS) - 1);
          if
          :: choice != voters[last[me]] -> d_step { change(choice) }
          :: else
          fi
       /* Membership.advance, whichever primary began the change. */
       :: mayAppend && configurationCommitted && oldVoters[last[me]] != 0 && voters[last[me]] & 1 << me ->
          d_step { printf("%c ends the dual configuration\n", 'A' + me); append(voters[ownCommit], 0) }
#endif
#if CRASHES
       :: d_step { printf("%c syncs\n", 'A' + me); sync() }
       :: d_step {
            printf("%c crashes\n", 'A' + me);
            becomeSecondary();
            last[me] = savedLast[me];
            maxVoted[me] = savedMaxVoted[me]
          }
#endif
       fi;
       d_step { choice = 0; i = 0; j = 0; found = 0 }
     }
  od
}

init {
  byte m;
  atomic {
    voters[0] = FOUNDERS;
    for (m : 1 .. MEMBERS) {
      run member()
    }
  }
}
