(** Errors die out in a finite chain whose ranks show that it can always be left.

    If a bound on the error at the successors of a state gives their average as a bound at the state,
    a common bound shrinks by a fixed factor, again and again. *)

From Coq Require Import Qminmax NArith Lia Wellfounded.
From ProbNetKAT Require Export Alike.

Lemma common_share {A} (G : A -> Q -> Prop) l :
  (forall s c d, 0 < c <= d -> G s d -> G s c) -> (forall s, In s l -> exists c, 0 < c /\ G s c) ->
  exists c, 0 < c <= 1 /\ forall s, In s l -> G s c.
Proof.
  intros Less. induction l as [|s l IH]; intros Each; [now exists 1|].
  destruct IH as (c & C & All); [intros; apply Each; now right|].
  destruct (Each s) as (d & D & S); [now left|].
  destruct (Qlt_le_dec c d); [exists c | exists d]; (split; [lra|]); intros t [<-|I%All]; auto.
  - apply (Less _ _ d); auto. lra.
  - apply (Less _ _ c); auto.
Qed.

Section Contraction.
  Context {A : Type} (listing : list A) (level : A -> N).

  (** [within s δ] says that the error at [s] is at most δ. *)
  Variable within : A -> Q -> Prop.

  Definition averages (s : A) (next : dist A) : Prop :=
    is_dist next /\ incl (support next) listing /\
    (exists t r, In (t, r) next /\ 0 < r /\ (level t < level s)%N) /\
    forall error, (forall t, In t (support next) -> within t (error t)) ->
      within s (expect next error).

  Hypothesis weaken : forall s δ ε, δ <= ε -> within s δ -> within s ε.
  Hypothesis exact_or_average : forall s, In s listing -> within s 0 \/ exists next, averages s next.
  Hypothesis finite_error : forall s, exists δ, within s δ.

  Definition all_within (δ : Q) : Prop := forall s, In s listing -> within s δ.
  Definition shrinks (s : A) (c : Q) : Prop :=
    forall δ, 0 <= δ -> all_within δ -> within s (δ - c * δ).

  Lemma shrinks_less s c d : 0 < c <= d -> shrinks s d -> shrinks s c.
  Proof. intros [_ C] S δ D All. eapply weaken, (S δ D All). nra. Qed.

  Lemma each_shrinks s : In s listing -> exists c, 0 < c /\ shrinks s c.
  Proof.
    induction s as [s IH] using (well_founded_ind (wf_inverse_image _ _ _ level N.lt_wf_0)).
    intros [Exact|(next & D & Listed & (t & r & I & R & Lower) & Average)]%exact_or_average.
    { exists 1. split; [easy|]. intros δ _ _. eapply weaken, Exact. lra. }
    destruct (common_share (fun u c => (level u < level s)%N -> shrinks u c) listing)
      as (c & C & All).
    { eauto using shrinks_less. }
    { intros u U. destruct (N.lt_ge_cases (level u) (level s)); [|exists 1; split; [easy | lia]].
      destruct (IH u) as (c & C & S); eauto. }
    exists (r * c). split; [nra|]. intros δ Δ Within. set (lower u := N.ltb (level u) (level s)).
    eapply weaken, (Average (fun u => δ - c * δ * indicator (lower u))).
    - rewrite expect_minus, expect_times, expect_const by easy.
      assert (r <= prob next lower)
        by (apply (weight_below_prob _ _ t); [apply D | easy | now apply N.ltb_lt]).
      assert (0 <= c * δ) by nra. unfold prob in *. nra.
    - intros u U%Listed. unfold lower. destruct (N.ltb_spec (level u) (level s)); simpl.
      + eapply weaken, All; eauto. lra.
      + eapply weaken, Within; auto. lra.
  Qed.

  Lemma errors_vanish ε : 0 < ε -> all_within ε.
  Proof.
    intros E. destruct (common_share shrinks listing shrinks_less each_shrinks) as (c & C & All).
    assert (Gain : 0 < c * ε) by nra.
    assert (Down : forall k, all_within (ε + of_nat k * (c * ε)) -> all_within ε).
    { induction k as [|k IH]; intros Within; [|apply IH]; intros s I.
      - eapply weaken, Within; auto. change (of_nat O) with 0. lra.
      - assert (0 <= of_nat (S k) * (c * ε)) by (generalize (of_nat_nonnegative (S k)); nra).
        eapply weaken, (All s I), Within; [|lra]. assert (0 <= c * (of_nat (S k) * (c * ε))) by nra.
        assert (of_nat (S k) * (c * ε) == of_nat k * (c * ε) + c * ε) by (rewrite of_nat_succ; ring).
        lra. }
    assert (exists δ, all_within δ) as [δ Within].
    { clear - weaken finite_error. unfold all_within.
      induction listing as [|s l [δ IH]]; [now exists 0|].
      destruct (finite_error s) as [η S]. exists (Qmax δ η).
      intros t [<-|I]; eauto using Q.le_max_l, Q.le_max_r. }
    destruct (Qarchimedean (δ / (c * ε))) as [k K]. apply (Down (Pos.to_nat k)). intros s I.
    eapply weaken, Within; auto. unfold of_nat. rewrite positive_nat_Z. unfold inject_Z.
    assert (δ / (c * ε) * (c * ε) == δ) by (field; lra). nra.
  Qed.
End Contraction.
