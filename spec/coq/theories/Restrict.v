(** The laws of the restriction μ|b (§8 and its appendix). *)

From ProbNetKAT Require Export Kernels.

Lemma expect_restrict mu b f : expect (restrict mu b) f == expect mu (fun a => f (a ∩ b)).
Proof. apply expect_push. Qed.

Lemma restrict_twice mu b d : restrict (restrict mu b) d ≡ restrict mu (b ∩ d).
Proof.
  intros f. rewrite !expect_restrict. apply expect_ext. intros a.
  now replace (a ∩ b ∩ d) with (a ∩ (b ∩ d)) by sets.
Qed.

Lemma restrict_grows mu a b : is_dist mu -> a ⊆ b -> restrict mu a ⊑ restrict mu b.
Proof.
  intros M I. apply dominated_below. intros f F. rewrite !expect_restrict.
  apply expect_le; auto. intros c. apply F. sets.
Qed.

Lemma restrict_below mu b : is_dist mu -> restrict mu b ⊑ mu.
Proof.
  intros M. apply dominated_below. intros f F. rewrite expect_restrict.
  apply expect_le; auto. intros c. apply F. sets.
Qed.

Lemma restrict_monotone mu nu b : mu ⊑ nu -> restrict mu b ⊑ restrict nu b.
Proof.
  intros B U Up. unfold prob. rewrite !expect_restrict. apply (B (fun a => U (a ∩ b))).
  intros a c I. apply Up. sets.
Qed.

Lemma restrict_fixed mu b : is_dist mu -> mu ⊑ ret b <-> mu ≡ restrict mu b.
Proof.
  intros M. split.
  - intros B. apply below_antisymmetric; [|now apply restrict_below]. intros U Up.
    set (outside a := negb (is_subset a b)).
    assert (Null : prob mu outside <= prob (ret b) outside).
    { apply B. intros a c I. unfold outside.
      rewrite !negb_true_iff, <- !not_true_iff_false, !is_subset_iff. intros N J. apply N. clear N.
      sets. }
    unfold prob in *. rewrite expect_ret in Null. unfold outside at 2 in Null.
    rewrite (proj2 (is_subset_iff b b)) in Null by easy. simpl in Null. rewrite expect_restrict.
    enough (expect mu (fun a => indicator (U a)) <=
            expect mu (fun a => indicator (U (a ∩ b)) + indicator (outside a))) as Le
      by (rewrite expect_plus in Le; lra).
    apply expect_le; auto. intros a. unfold outside. destruct (is_subset a b) eqn:I; simpl.
    + apply is_subset_iff in I. replace (a ∩ b) with a by sets. lra.
    + now destruct (U a), (U (a ∩ b)).
  - intros S. rewrite S. apply dominated_below. intros f F.
    rewrite expect_restrict, expect_ret, <- (expect_const mu (f b)) by easy.
    apply expect_le; auto. intros a. apply F. sets.
Qed.

(** A finite distribution is one of its restrictions, and so is their supremum. *)
Lemma restrict_reaches mu : exists b, restrict mu b ≡ mu.
Proof.
  exists (fold_right union ∅ (support mu)). intros f. rewrite expect_restrict.
  apply expect_ext_on. intros a I. set (b := fold_right _ _ _).
  enough (a ⊆ b) by now replace (a ∩ b) with a by (clearbody b; sets).
  subst b. induction (support mu) as [|c l IH]; [easy|]. simpl. destruct I as [->|I%IH]; sets.
Qed.

(** Filtering after a program restricts its output. *)
Lemma filter_restricts n p t a : eval n (Seq p (Filter t)) a ≡ push (select (holds t)) (eval n p a).
Proof.
  intros f. cbn [eval]. unfold seq. rewrite expect_bind, expect_push. apply expect_ext. intros b.
  apply expect_predicate.
Qed.
