(** Dropping long histories after every step equals dropping them once, at the end. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Kernels.

(** ⟦p⟧ₙ with the long histories dropped after every primitive. *)
Fixpoint eval_within (max_len : option nat) (n : nat) (p : program) : kernel :=
  match p with
  | Filter _ | Assign _ _ | Dup => seq (eval n p) (fun b => ret (clip max_len b))
  | Par p q => par (eval_within max_len n p) (eval_within max_len n q)
  | Seq p q => seq (eval_within max_len n p) (eval_within max_len n q)
  | Choice r p q => choice r (eval_within max_len n p) (eval_within max_len n q)
  | Star p => unroll n (eval_within max_len n p)
  | Unroll p k => unroll k (eval_within max_len n p)
  end.

Lemma lawful_within L n p : lawful (eval_within L n p).
Proof. induction p; cbn [eval_within]; unfold clip; auto with lawful. Qed.

#[export] Hint Resolve lawful_within : lawful.

Lemma refines_within L m n p : (m <= n)%nat -> refines (eval_within L m p) (eval_within L n p).
Proof. intros Le. induction p; cbn [eval_within eval]; auto with lawful. Qed.

Lemma clip_none a : clip None a = a.
Proof. apply set_ext. intros h. unfold clip. rewrite mem_select. apply andb_true_r. Qed.

Lemma push_clip_none mu : push (clip None) mu ≡ mu.
Proof. intros f. rewrite expect_push. apply expect_ext. intros a. now rewrite clip_none. Qed.

Section Clipping.
  Variable L : option nat.

  (** [R] does to a clipped input what [P] does before clipping. *)
  Definition tracks (P R : kernel) : Prop :=
    forall a f, expect (P a) (fun b => f (clip L b)) == expect (R (clip L a)) f.

  Lemma clip_union a b : clip L (a ∪ b) = clip L a ∪ clip L b.
  Proof. unfold clip. sets. Qed.

  (** A step that shortens no history cannot bring a long one back. *)
  Lemma clip_image g a : (forall h, len h <= len (g h))%nat ->
    clip L (image g (clip L a)) = clip L (image g a).
  Proof.
    intros Grows. apply set_ext. intros k. unfold clip. rewrite !mem_select.
    destruct (fits L k) eqn:F; [|now rewrite !andb_false_r]. f_equal. apply eq_true_iff_eq.
    rewrite !mem_image. setoid_rewrite mem_select. setoid_rewrite andb_true_iff.
    split; intros (h & <- & M); exists h; [tauto|]. repeat split; auto.
    unfold fits in *. destruct L; auto. rewrite Nat.leb_le in *. specialize (Grows h). lia.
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

  Lemma tracks_eval n p : tracks (eval n p) (eval_within L n p).
  Proof.
    induction p; cbn [eval eval_within]; auto using tracks_par, tracks_seq, tracks_unroll;
      intros a g; unfold seq, choice.
    - rewrite expect_bind, !expect_predicate, expect_ret.
      now replace (clip L (select (holds t) (clip L a))) with (clip L (select (holds t) a))
        by (unfold clip; sets).
    - now rewrite expect_bind, !expect_ret, clip_image.
    - rewrite expect_bind, !expect_ret, clip_image; [easy|]. intros h. unfold len. simpl. lia.
    - now rewrite !expect_mix, (IHp1 a g), (IHp2 a g).
  Qed.

  Lemma within_is_clipped n p a : eval_within L n p (clip L a) ≡ push (clip L) (eval n p a).
  Proof. intros f. rewrite expect_push. symmetry. apply tracks_eval. Qed.
End Clipping.
