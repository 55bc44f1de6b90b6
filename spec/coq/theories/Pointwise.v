(** For programs with at most one output, the order is an inequality for each history. So an accepted
    cone proves it. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Cone.

(** Two different histories never occur together. *)
Definition at_most_one (mu : dist set) : Prop :=
  forall y z, y <> z -> prob mu (fun b => mem y b && mem z b) <= 0.

(** How many of the histories [l] lie in [b]. *)
Definition hits (l : list history) (b : set) : Q :=
  expect (map (fun z => (z, 1)) l) (fun z => indicator (mem z b)).

Lemma expect_hits mu l :
  expect mu (hits l) == expect (map (fun z => (z, 1)) l) (fun z => prob mu (mem z)).
Proof.
  unfold hits. induction l as [|z l IH]; cbn [map expect]; [rewrite expect_total; ring|].
  now rewrite expect_plus, expect_times, IH.
Qed.

Lemma hits_empty l : hits l ∅ == 0.
Proof.
  unfold hits. change (fun z : history => indicator (mem z ∅)) with (fun _ : history => 0).
  rewrite expect_total. ring.
Qed.

Lemma hits_single l z : NoDup l -> hits l ⟨z⟩ == indicator (listed z l).
Proof.
  unfold hits. induction 1 as [|y l New _ IH]; [easy|]. cbn [map expect listed existsb].
  rewrite IH, mem_add.
  fold (listed z l). destruct (equal_spec y z), (equal_spec z y); subst; try easy; try (simpl; ring).
  destruct (listed _ l) eqn:L; [now apply listed_iff in L | easy].
Qed.

Lemma small_outcome mu b r : is_dist mu -> at_most_one mu -> In (b, r) mu -> 0 < r ->
  b = ∅ \/ exists z, b = ⟨z⟩.
Proof.
  intros [N _] One I R. destruct (members b) as [|z l] eqn:M; [left; now apply members_injective|].
  assert (Z : mem z b = true) by (apply mem_iff; rewrite M; now left). right. exists z.
  apply same_members. intros y.
  rewrite mem_single. split; [|now intros ->]. intros Y.
  destruct (equal_spec y z) as [|Two%One]; auto.
  generalize (weight_below_prob mu (fun b => mem y b && mem z b) b r N I). rewrite Y, Z. intros P.
  specialize (P eq_refl). lra.
Qed.

Lemma pointwise_below s t : (forall n, is_dist (s n) /\ at_most_one (s n)) ->
  (forall n, is_dist (t n) /\ at_most_one (t n)) ->
  (forall z m, reaches (fun n => prob (t n) (mem z)) (prob (s m) (mem z))) -> sup_below s t.
Proof.
  intros S T Each U Up m ε E. destruct (S m) as [DS OS]. destruct (U ∅) eqn:Empty.
  { exists O. unfold prob.
    rewrite !(expect_ext _ (fun b => indicator (U b)) (fun _ => 1)), !expect_const;
      try apply T; try easy; try lra; intros b; now rewrite (Up ∅ b). }
  set (wanted := select (fun z => U ⟨z⟩) (of_list (flat_map members (support (s m))))).
  set (l := members wanted).
  assert (Single : forall z, hits l ⟨z⟩ == indicator (mem z wanted))
    by (intros; apply hits_single, members_distinct).
  destruct (reaches_expect (map (fun z => (z, 1)) l) (fun n z => prob (t n) (mem z)) (fun z =>
    prob (s m) (mem z)))
    with (ε := ε) as [n N]; auto.
  { now apply Forall_map, Forall_forall. }
  exists n. specialize (N n (le_n n)). cbv beta in N. rewrite <- !expect_hits in N.
  destruct (T n) as [DT OT].
  enough (prob (s m) U <= expect (s m) (hits l) /\ expect (t n) (hits l) <= prob (t n) U) by lra.
  split; (apply expect_le_positive; [apply DS || apply DT|]); intros b r I R.
  - destruct (small_outcome _ _ _ DS OS I R) as [->|[z ->]]; [now rewrite hits_empty, Empty|].
    rewrite Single. apply indicator_le. intros Holds. unfold wanted.
    rewrite mem_select, Holds, andb_true_r.
    apply in_of_list, in_flat_map. exists ⟨z⟩. split; [apply (in_map fst _ _ I) | now left].
  - destruct (small_outcome _ _ _ DT OT I R) as [->|[z ->]]; [now rewrite hits_empty, Empty|].
    rewrite Single. apply indicator_le. unfold wanted. rewrite mem_select. now intros []%andb_prop.
Qed.

Lemma mem_view_says s z b : mem z (view s b) = fits (longest s) z && says (ignored s) (spelling z) b.
Proof.
  assert (Fits : forall h, fits (longest s) (each_packet (erase (ignored s)) h) = fits (longest s) h).
  { intros h. unfold fits. now rewrite len_each. }
  apply eq_true_iff_eq. rewrite mem_view, andb_true_iff, says_iff. split.
  - intros (h & <- & M & F). rewrite Fits. eauto.
  - intros (F & h & M & <-%spelling_injective). rewrite Fits in F. eauto.
Qed.

(** Checks the order on each of [packets], and counts those on which [p] may give an output. *)
Definition check_cone fuel (fields : list field) hint p q (packets : list packet) (claim : cone)
  : option nat :=
  do found <- table_of fuel p q;
  let '(table, lower, upper) := found in
  if check_listing table fields hint claim
  then count_unsettled (fun r => check_start table fields claim (lower, (r, [])) (upper, (r, [])))
                       packets (start_mixes claim)
  else None.

Section Sound.
  Variables (s : scope) (table : nat -> place_kind) (hint : hints) (claim : cone).
  Hypothesis table_ok : well_made table.
  Hypothesis listing_ok : check_listing table (ignored s) hint claim = true.

  Variables (p : program) (start : nat) (h : history).
  Hypothesis p_remains : remains table start (Seq p skip).
  Hypothesis start_listed : in_cone claim (start, h) = true.

  Lemma chance_of_two y z :
    let x := indicator (fits (longest s) y && fits (longest s) z) *
             expected table (ignored s) claim (spelling y) (spelling z) (Some (start, h)) in
    sup_between (fun n => prob (observed s p ⟨h⟩ n) (fun b => mem y b && mem z b)) x x.
  Proof.
    assert (E : forall n, prob (observed s p ⟨h⟩ n) (fun b => mem y b && mem z b) ==
      indicator (fits (longest s) y && fits (longest s) z) *
      chance (both_said (ignored s) (spelling y) (spelling z)) (Seq p skip) ⟨h⟩ n).
    { intros n. unfold prob, observed, chance.
      rewrite (seq_skip p n _ _), expect_push, <- expect_times.
      apply expect_ext. intros b. unfold both_said. rewrite !mem_view_says.
      now destruct (fits _ y), (fits _ z), (says _ (spelling y) b), (says _ (spelling z) b). }
    cbv zeta. destruct (fits _ y && fits _ z); simpl indicator in *.
    - destruct (worth_is_chance _ _ _ _ table_ok listing_ok (spelling y) (spelling z) _ start_listed)
        as [_ B].
      eapply between_weaken, (B _ p_remains); [intros n; rewrite E; cbn [snd]; ring | lra ..].
    - apply (between_const _ 0); [intros n; rewrite E; ring | lra].
  Qed.

  Lemma listed_gives_one n : is_dist (observed s p ⟨h⟩ n) /\ at_most_one (observed s p ⟨h⟩ n).
  Proof.
    split; [apply observed_increases|]. intros y z Two.
    eapply Qle_trans; [apply (proj1 (chance_of_two y z))|].
    unfold expected.
    destruct (equal_spec (spelling y) (spelling z)) as [E%spelling_injective|]; [easy|].
    simpl (indicator false). lra.
  Qed.

  Lemma chance_of_one z :
    let x := indicator (fits (longest s) z) *
             worth table (ignored s) claim (spelling z) (Some (start, h)) in
    sup_between (fun n => prob (observed s p ⟨h⟩ n) (mem z)) x x.
  Proof.
    pose proof (chance_of_two z z) as B. unfold expected in B. rewrite andb_diag, equal_refl in B.
    simpl (indicator true) in B. cbv zeta in *. eapply between_weaken, B; [|lra ..].
    intros n. apply expect_ext. intros b. now rewrite andb_diag.
  Qed.
End Sound.

Lemma cone_sound fuel s hint p q packets claim k :
  check_cone fuel (ignored s) hint p q packets claim = Some k -> shown s p q packets k.
Proof.
  unfold check_cone. destruct (table_of _ _ _) as [[[table lower] upper]|] eqn:T; [|easy].
  apply table_of_sound in T as (Ok & P & R). destruct (check_listing _ _ _ _) eqn:L; [|easy].
  apply count_shown. intros r mix open _ (Lower & Upper & Live & Less)%(start_worth _ _ _ _ Ok L).
  split.
  - apply pointwise_below; [eapply listed_gives_one; eassumption ..|]. intros z m.
    eapply reaches_le, (proj2 (chance_of_one _ _ _ _ Ok L _ _ _ R Upper z)). intros n. cbv beta.
    generalize (proj1 (chance_of_one _ _ _ _ Ok L _ _ _ P Lower z) m) (Less (spelling z)).
    unfold alone.
    destruct (fits _ z); simpl indicator; lra.
  - intros ->. apply settled_by_silence. intros z C%can_then_skip.
    exact (dead_is_dead _ _ _ _ Ok L _ Lower Live _ P z C).
Qed.
