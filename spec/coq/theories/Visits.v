(** Rewards on a finite Markov chain that is left for good.

    [moves] is the matrix Q among the transient states. The ranks bound the expected time that the
    chain stays in them. So a solution of y = start + y·Q is the expected visits, and a solution of
    x = r + Q·x is the expected reward from each state. *)

From Coq Require Import NArith Lia.
From ProbNetKAT Require Export Tends.

Lemma expect_lt_on {A} (mu : dist A) f g a p : nonnegative mu ->
  (forall a, In a (support mu) -> f a <= g a) -> In (a, p) mu -> 0 < p -> f a < g a ->
  expect mu f < expect mu g.
Proof.
  intros N L (l & m & ->)%in_split P Less. apply Forall_app in N as [Nl Nm%Forall_inv_tail].
  unfold support in L. rewrite map_app in L. rewrite !expect_app. cbn [expect].
  assert (expect l f <= expect l g) by (apply expect_le_on; auto using in_or_app).
  assert (expect m f <= expect m g)
    by (apply expect_le_on; simpl in L; auto using in_or_app, in_cons).
  nra.
Qed.

Section Visits.
  Context {A : Type}.
  Variables (rows : list A) (moves : A -> dist A) (rank_of : A -> N).

  (** The chain can leave the rows from [s], or move to a smaller rank. *)
  Definition can_leave (s : A) : bool :=
    let stay := weigh (moves s) (fun _ => 1) in
    all_nonnegative (moves s) && Qle_bool stay 1 &&
    (exceeds stay 1 || existsb (fun e => exceeds 0 (snd e) && N.ltb (rank_of (fst e)) (rank_of s))
      (moves s)).

  Hypothesis moves_inside : forall s t, In s rows -> In t (support (moves s)) -> In t rows.
  Hypothesis ranked : forall s, In s rows -> can_leave s = true.

  Lemma moves_substochastic s : In s rows -> nonnegative (moves s) /\ total (moves s) <= 1.
  Proof.
    intros [[N%all_nonnegative_sound T%Qle_bool_iff]%andb_prop _]%ranked%andb_prop.
    now rewrite weigh_expect in T.
  Qed.

  Lemma moves_le s f g : In s rows -> (forall t, In t rows -> f t <= g t) ->
    expect (moves s) f <= expect (moves s) g.
  Proof. intros I L. apply expect_le_on; [now apply moves_substochastic | eauto]. Qed.

  Lemma moves_nonnegative s f : In s rows -> (forall t, In t rows -> 0 <= f t) ->
    0 <= expect (moves s) f.
  Proof. intros I L. apply expect_nonnegative; [now apply moves_substochastic | eauto]. Qed.

  (** * The time in the rows is finite *)

  (** The chance to be in the rows after k steps, and the time spent there until then. *)
  Fixpoint staying (k : nat) (s : A) : Q := match k with O => 1 |
    S k => expect (moves s) (staying k) end.
  Fixpoint time (k : nat) (s : A) : Q := match k with O => 0 |
    S k => 1 + expect (moves s) (time k) end.

  Lemma staying_at_most_one k : forall s, In s rows -> staying k s <= 1.
  Proof.
    induction k as [|k IH]; intros s I; [easy|].
    eapply Qle_trans; [apply (moves_le s _ (fun _ => 1) I IH) | now apply moves_substochastic].
  Qed.

  Lemma staying_below_one k : forall s, In s rows -> (N.to_nat (rank_of s) < k)%nat ->
    staying k s < 1.
  Proof.
    induction k as [|k IH]; intros s I R; [easy|]. cbn [staying].
    destruct (moves_substochastic s I) as [N T].
    destruct (andb_prop _ _ (ranked s I)) as [_ [Out%exceeds_iff|Down%existsb_exists]%orb_prop].
    - rewrite weigh_expect in Out. generalize (moves_le s _ (fun _ => 1) I (staying_at_most_one k)).
      lra.
    - destruct Down as ([t p] & J & [P%exceeds_iff Less%N.ltb_lt]%andb_prop). cbn [fst snd] in *.
      eapply Qlt_le_trans, T. apply (expect_lt_on _ _ _ t p); eauto using staying_at_most_one.
      apply IH; [apply (moves_inside s t I (in_map fst _ _ J)) | lia].
  Qed.

  Lemma time_step k : forall s, time (S k) s == time k s + staying k s.
  Proof.
    induction k as [|k IH]; intros s; [simpl; rewrite expect_total; ring|].
    change (1 + expect (moves s) (time (S k)) == 1 + expect (moves s) (time k) + expect (moves s)
      (staying k)).
    rewrite (expect_ext _ _ _ IH), expect_plus. ring.
  Qed.

  Lemma time_nonnegative k : forall s, In s rows -> 0 <= time k s.
  Proof.
    induction k as [|k IH]; intros s I; [easy|]. cbn [time].
    generalize (moves_nonnegative s _ I IH). lra.
  Qed.

  (** Some function falls by at least [r] in expectation at each step. *)
  Lemma potential (r : A -> Q) :
    exists z, forall s, In s rows -> 0 <= z s /\ r s + expect (moves s) z <= z s.
  Proof.
    set (k := S (list_max (map (fun s => N.to_nat (rank_of s)) rows))).
    destruct (bounded (fun s => r s / (1 - staying k s)) rows) as (lo & hi & B).
    assert (exists c, 0 <= c /\ hi <= c) as (c & C & Hi)
      by (destruct (Qlt_le_dec hi 0); [exists 0|exists hi]; lra).
    exists (fun s => c * time k s). intros s I. split; [generalize (time_nonnegative k s I); nra|].
    assert (Leaves : staying k s < 1).
    { apply staying_below_one, le_n_S; auto.
      pose proof (proj1 (list_max_le (map (fun s => N.to_nat (rank_of s)) rows) _) (le_n _)) as Max.
      rewrite Forall_map, Forall_forall in Max. auto. }
    assert (r s / (1 - staying k s) * (1 - staying k s) == r s) by (field; lra).
    rewrite expect_times. pose proof (time_step k s) as Step. cbn [time] in Step.
    assert (expect (moves s) (time k) == time k s + staying k s - 1) as -> by lra.
    destruct (B s I) as [_ Bound]. nra.
  Qed.

  (** * What happened long ago fades *)

  Lemma fades_above (e d : nat -> A -> Q) :
    (forall n s, In s rows -> d (S n) s == e n s + expect (moves s) (d n)) ->
    (forall s, In s rows -> tends (fun n => e n s) 0) ->
    forall s ε, In s rows -> 0 < ε -> eventually (fun n => d n s <= ε).
  Proof.
    intros Step Small s ε I E. destruct (potential (fun _ => 1)) as [z Z]. destruct (Z s I) as [Zs _].
    set (η := (1 # 2) * ε / (z s + 1)). assert (H : 0 < η) by (apply Qlt_shift_div_l; lra).
    assert (Half : η * (z s + 1) == (1 # 2) * ε) by (unfold η; field; lra). clearbody η.
    destruct (eventually_all rows _ (fun t J => Small t J η H)) as [N Late].
    destruct (bounded (d N) rows) as (lo & hi & B).
    assert (exists c, 0 <= c /\ hi <= c) as (c & C & Hi)
      by (destruct (Qlt_le_dec hi 0); [exists 0|exists hi]; lra).
    set (u m t := d (m + N)%nat t - η * z t).
    assert (U : forall m t, In t rows -> u m t <= c /\ of_nat m * u m t <= c * z t).
    { induction m as [|m IH]; intros t J; destruct (Z t J) as [Zt Falls].
      - change (of_nat O) with 0. unfold u. simpl. generalize (B t J). nra.
      - assert (Next : u (S m) t <= expect (moves t) (u m)).
        { unfold u. cbn [Nat.add]. rewrite Step, expect_minus, expect_times by easy.
          generalize (Late (m + N)%nat ltac:(lia) t J). nra. }
        pose proof (moves_le t _ _ J (fun v K => proj1 (IH v K))) as First.
        pose proof (moves_le t _ _ J (fun v K => proj2 (IH v K))) as Second.
        rewrite expect_total in First. rewrite !expect_times in Second. rewrite of_nat_succ.
        assert (u (S m) t <= c) by (destruct (moves_substochastic t J); nra).
        generalize (of_nat_nonnegative m). split; nra. }
    destruct (archimedean (c * z s) ((1 # 2) * ε)) as [M Large]; [lra|]. exists (M + N)%nat.
    intros n L. destruct (U (n - N)%nat s I) as [_ Rate]. unfold u in Rate.
    replace (n - N + N)%nat with n in Rate by lia. specialize (Large (n - N)%nat ltac:(lia)).
    assert (d n s - η * z s <= (1 # 2) * ε) by (generalize (of_nat_nonnegative (n - N)); nra). lra.
  Qed.

  Lemma fades (e d : nat -> A -> Q) :
    (forall n s, In s rows -> d (S n) s == e n s + expect (moves s) (d n)) ->
    (forall s, In s rows -> tends (fun n => e n s) 0) -> forall s, In s rows ->
      tends (fun n => d n s) 0.
  Proof.
    intros Step Small s I ε E.
    eapply eventually_both; [now apply (fades_above e d Step Small s ε) | |].
    - apply (fades_above (fun n t => -1 * e n t) (fun n t => -1 * d n t)) with (s := s) (ε := ε);
        auto.
      + intros n t J. rewrite Step, expect_times by easy. ring.
      + intros t J. apply (attains_times None (-1) _ _ (Small t J)).
    - simpl. intros. lra.
  Qed.

  (** * Rewards

      [V n s] is the reward of n steps from [s], where a step with k more to come earns [r k]. *)

  (** A solution of x = r + Q·x is the reward from each state. *)
  Lemma backward_solution (r x : A -> Q) (V : nat -> A -> Q) :
    (forall n s, In s rows -> V (S n) s == r s + expect (moves s) (V n)) ->
    (forall s, In s rows -> x s == r s + expect (moves s) x) ->
    forall s, In s rows -> tends (fun n => V n s) (x s).
  Proof.
    intros Step X s I. assert (Gap : tends (fun n => V n s - x s) 0).
    { apply (fades (fun _ _ => 0) (fun n t => V n t - x t)); auto;
        [|intros; apply (attains_const None)].
      intros n t J. rewrite expect_minus. generalize (Step n t J) (X t J). lra. }
    intros ε E. apply (eventually_weaken _ _ (Gap ε E)). intros. lra.
  Qed.

  (** A solution of y = start + y·Q weighs the rewards. *)
  Lemma forward_solution (r V : nat -> A -> Q) limit (start y : dist A) :
    (forall n s, In s rows -> V (S n) s == r n s + expect (moves s) (V n)) ->
    (forall s, In s rows -> tends (fun n => r n s) (limit s)) ->
    incl (support y) rows -> start ++ spread y moves ≡ y ->
    tends (fun n => expect start (V n)) (expect y limit).
  Proof.
    intros Step R Inside Flow. set (d n s := V (S n) s - V n s).
    assert (D : forall s, In s rows -> tends (fun n => d n s) 0).
    { apply (fades (fun n s => r (S n) s - r n s)).
      - intros n s I. unfold d. rewrite expect_minus. generalize (Step n s I) (Step (S n) s I). lra.
      - intros s I%R. apply
          (attains_ext None _ _ _ _ (attains_minus None _ _ _ _ (proj2 (tends_next _ _) I) I));
          intros; ring. }
    apply (attains_ext None (fun n => expect y (r n) - expect y (d n)) _
      (expect y limit - expect y (fun _ => 0))).
    - apply attains_minus; apply attains_expect; simpl; auto.
    - intros n. unfold d.
      rewrite expect_minus, (expect_ext_on y (V (S n)) _ (fun s I => Step n s (Inside s I))).
      generalize (Flow (V n)). rewrite expect_plus, expect_app, expect_spread. lra.
    - rewrite expect_total. ring.
  Qed.
End Visits.
