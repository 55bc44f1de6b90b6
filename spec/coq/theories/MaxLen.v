(** Dropping long histories after every step equals dropping them once, at the end. So it is for
    any cut that never drops what could later be kept. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Kernels.

(** No step turns a history that [cut] drops into one that it keeps. *)
Definition is_cut (cut : history -> bool) : Prop :=
  forall h, (forall f v, cut (assign f v h) = true -> cut h = true) /\ (cut (dup h) = true -> cut h = true).

Lemma fits_is_cut L : is_cut (fits L).
Proof.
  intros h. split; auto. destruct L; auto. unfold fits, len. rewrite !Nat.leb_le. simpl. lia.
Qed.

(** ⟦p⟧ₙ with only what [cut] keeps after every primitive. *)
Fixpoint eval_within (cut : history -> bool) (n : nat) (p : program) : kernel :=
  match p with
  | Filter _ | Assign _ _ | Dup => seq (eval n p) (fun b => ret (select cut b))
  | Par p q => par (eval_within cut n p) (eval_within cut n q)
  | Seq p q => seq (eval_within cut n p) (eval_within cut n q)
  | Choice r p q => choice r (eval_within cut n p) (eval_within cut n q)
  | Star p => unroll n (eval_within cut n p)
  | Unroll p k => unroll k (eval_within cut n p)
  end.

Lemma lawful_within cut n p : lawful (eval_within cut n p).
Proof. induction p; cbn [eval_within]; auto with lawful. Qed.

#[export] Hint Resolve lawful_within : lawful.

Lemma refines_within cut m n p : (m <= n)%nat -> refines (eval_within cut m p) (eval_within cut n p).
Proof. intros Le. induction p; cbn [eval_within eval]; auto with lawful. Qed.

Lemma clip_none a : clip None a = a.
Proof. apply set_ext. intros h. unfold clip. rewrite mem_select. apply andb_true_r. Qed.

Lemma push_clip_none mu : push (clip None) mu ≡ mu.
Proof. intros f. rewrite expect_push. apply expect_ext. intros a. now rewrite clip_none. Qed.

Section Clipping.
  Variable cut : history -> bool.
  Hypothesis cut_is_cut : is_cut cut.

  (** [R] does to a clipped input what [P] does before clipping. *)
  Definition tracks (P R : kernel) : Prop :=
    forall a f, expect (P a) (fun b => f (select cut b)) == expect (R (select cut a)) f.

  Lemma clip_union a b : select cut (a ∪ b) = select cut a ∪ select cut b.
  Proof. sets. Qed.

  Lemma clip_image g a : (forall h, cut (g h) = true -> cut h = true) ->
    select cut (image g (select cut a)) = select cut (image g a).
  Proof.
    intros Back. apply set_ext. intros k. rewrite !mem_select.
    destruct (cut k) eqn:F; [|now rewrite !andb_false_r]. f_equal. apply eq_true_iff_eq.
    rewrite !mem_image. setoid_rewrite mem_select. setoid_rewrite andb_true_iff.
    split; intros (h & <- & M); exists h; [tauto | auto].
  Qed.

  Lemma tracks_ret : tracks ret ret.
  Proof. intros a f. now rewrite !expect_ret. Qed.

  Lemma tracks_par P P' R R' : tracks P P' -> tracks R R' -> tracks (par P R) (par P' R').
  Proof.
    intros TP TR a f. unfold par. rewrite !expect_unite, <- (TP a _). apply expect_ext. intros b.
    rewrite <- (TR a _). apply expect_ext. intros c. now rewrite clip_union.
  Qed.

  Lemma tracks_seq P P' R R' : tracks P P' -> tracks R R' -> tracks (seq P R) (seq P' R').
  Proof.
    intros TP TR a f. unfold seq. rewrite !expect_bind, <- (TP a _). apply expect_ext. intros b.
    apply TR.
  Qed.

  Lemma tracks_unroll n P R : tracks P R -> tracks (unroll n P) (unroll n R).
  Proof. induction n; simpl; auto using tracks_ret, tracks_par, tracks_seq. Qed.

  Lemma tracks_eval n p : tracks (eval n p) (eval_within cut n p).
  Proof.
    induction p; cbn [eval eval_within]; auto using tracks_par, tracks_seq, tracks_unroll;
      intros a g; unfold seq, choice.
    - rewrite expect_bind, !expect_predicate, expect_ret.
      now replace (select cut (select (holds t) (select cut a))) with (select cut (select (holds t) a))
        by sets.
    - rewrite expect_bind, !expect_ret, clip_image; [easy|]. intros h. apply cut_is_cut.
    - rewrite expect_bind, !expect_ret, clip_image; [easy|]. intros h. apply cut_is_cut.
    - now rewrite !expect_mix, (IHp1 a g), (IHp2 a g).
  Qed.

  Lemma within_is_clipped n p a :
    eval_within cut n p (select cut a) ≡ push (select cut) (eval n p a).
  Proof. intros f. rewrite expect_push. symmetry. apply tracks_eval. Qed.
End Clipping.
