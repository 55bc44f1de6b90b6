(** The rule for a census: the expected outputs of a walk, by head and by pairs of adjacent packets,
    and the heads that are offered to its last factor. *)

From ProbNetKAT Require Export Counting.

(** [l] is the expected sum of [w] over the outputs of [p] on [a], in an approximant or the limit. *)
Definition expected_sum (p : program) (a : set) (depth : option nat) (w : history -> Q) (l : Q) :
  Prop :=
  attains depth (fun n => expect (eval n p a) (sum_over w)) l.

(** The packet that keeps [fields] and is 0 elsewhere. *)
Definition project (fields : list field) (pk : packet) : packet :=
  fold_right (fun f => update f (get f pk)) (packet_of []) fields.

Record census_tables := {
  table_fields : list field;
  head_rows : dist packet;
  hop_rows : dist (packet * packet);
  offered_rows : option (dist packet)
}.

Record census := {
  census_program : program;
  census_input : history;
  census_count : Q;
  census_by : option census_tables
}.

(** * What a census says

    A table is right if it gives the expectation of every weight on its rows. For one row, take the
    weight that is 1 there and 0 elsewhere. *)

Definition heads_are (p : program) (a : set) (fields : list field) (rows : dist packet) : Prop :=
  forall u, expected_sum p a None (fun h => u (project fields (fst h))) (expect rows u).

Definition project_hop (fields : list field) (hop : packet * packet) : packet * packet :=
  (project fields (fst hop), project fields (snd hop)).

Definition hops_are (p : program) (a : set) (fields : list field) (rows : dist (packet * packet)) :
  Prop :=
  forall v, expected_sum p a None (along (fun hop => v (project_hop fields hop))) (expect rows v).

Definition census_is_true (s : census) : Prop :=
  let p := census_program s in
  let a := only (census_input s) in
  expected_sum p a None (fun _ => 1) (census_count s) /\
  forall t, census_by s = Some t ->
    heads_are p a (table_fields t) (head_rows t) /\ hops_are p a (table_fields t) (hop_rows t) /\
    forall rows, offered_rows t = Some rows ->
      heads_are (without_last_factor p) a (table_fields t) rows.

(** * The rule *)

Definition every : packet -> Q := fun _ => 1.

Definition check_offered (p : program) (a : set) (fields : list field)
  (rows : dist packet) listing : bool :=
  match course_of (without_last_factor p) (ret a) HeadPair listing with
  | Some c => check_occupation c && is_empty (trapped c) &&
              tabulates rows (relabel (fun h => project fields (fst h)) (departures c))
  | None => false
  end.

Definition check_census (s : census) (listing : list walk_state) : bool :=
  let p := census_program s in
  let a := only (census_input s) in
  match course_of p (ret a) (if census_by s then HeadPair else HeadOnly) listing with
  | None => false
  | Some c =>
      check_limit c every &&
      let outputs := outputs_at c every None in
      Qeq_bool (weigh outputs (fun _ => 1)) (census_count s) &&
      match census_by s with
      | None => true
      | Some t =>
          let fields := table_fields t in
          tabulates (head_rows t) (relabel (fun h => project fields (fst h)) outputs) &&
          tabulates (hop_rows t) (relabel (project_hop fields) (spread outputs hops_of)) &&
          match offered_rows t with
          | None => true
          | Some rows => lengthens c && check_offered p a fields rows listing
          end
      end
  end.

(** * Soundness *)

Lemma expected_sum_ext p a depth w l m : expected_sum p a depth w l -> m == l ->
  expected_sum p a depth w m.
Proof. intros E. now apply (attains_ext _ _ _ _ _ E). Qed.

Lemma outputs_are_expected c p a depth w : describes c p (ret a) ->
  (depth = None -> check_limit c every = true) ->
  countable (course_memory c) w -> expected_sum p a depth w (expect (outputs_at c every depth) w).
Proof.
  intros D L W. eapply attains_ext; [apply (outputs_at_sound c every depth w D) | | reflexivity];
    auto using countable_shifts, limit_is_solved.
  intros n. rewrite expect_bind, expect_ret. do 2 (apply expect_ext; intros ?). unfold every. ring.
Qed.

Lemma departures_are_expected c p a u : describes c p (ret a) -> check_occupation c = true ->
  (forall h, In h (trapped c) -> u (fst h) == 0) ->
  expected_sum p a None (fun h => u (fst h)) (expect (departures c) (fun h => u (fst h))).
Proof.
  intros D V T. eapply attains_ext;
    [apply (outputs_at_sound c u None _ D (one_shifts _)) | | symmetry; apply expect_departures].
  - repeat split; auto. now left.
  - intros n. rewrite expect_bind, expect_ret. do 2 (apply expect_ext; intros ?). ring.
Qed.

Lemma check_offered_sound p a fields rows listing :
  check_offered p a fields rows listing = true -> heads_are (without_last_factor p) a fields rows.
Proof.
  unfold check_offered. destruct (course_of _ _ _ _) as [c|] eqn:C; [|easy].
  apply course_of_sound in C as [D _]; [|apply ret_is_dist].
  intros [[Visits Quiet]%andb_prop Rows%tabulates_sound]%andb_prop u.
  eapply expected_sum_ext;
    [apply (departures_are_expected c _ _ (fun pk => u (project fields pk)) D Visits)|].
  - now destruct (trapped c).
  - now rewrite (Rows u), expect_relabel.
Qed.

Lemma check_census_sound s listing : check_census s listing = true -> census_is_true s.
Proof.
  unfold check_census, census_is_true. destruct (course_of _ _ _ _) as [c|] eqn:C; [|easy].
  apply course_of_sound in C as [D Memory]; [|apply ret_is_dist].
  intros [Limit [Count%Qeq_bool_iff Tables]%andb_prop]%andb_prop. rewrite weigh_expect in Count.
  pose proof (fun w => outputs_are_expected c _ _ None w D (fun _ => Limit)) as Sums.
  split; [eapply expected_sum_ext; [apply Sums; now left | easy]|]. intros t T. rewrite T in *.
  apply andb_prop in Tables as [[Heads%tabulates_sound Hops%tabulates_sound]%andb_prop Offered].
  split; [|split].
  - intros u. eapply expected_sum_ext; [apply Sums; now left|]. now rewrite (Heads u), expect_relabel.
  - intros v. eapply expected_sum_ext; [apply Sums, along_countable; now rewrite Memory|].
    now rewrite (Hops v), expect_relabel, expect_spread.
  - intros rows R. rewrite R in Offered. now apply andb_prop in Offered as [_ O%check_offered_sound].
Qed.
