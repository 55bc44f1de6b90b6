(** Every approximant is a random union-preserving function. Hence it gives distributions and is
    monotone; and the approximants of a program form a chain. *)

From ProbNetKAT Require Export Scott.

(** * The operators, by their expectations *)

Lemma expect_unite mu nu f :
  expect (unite mu nu) f == expect mu (fun b => expect nu (fun c => f (b ∪ c))).
Proof.
  unfold unite. rewrite expect_bind. apply expect_ext. intros b.
  rewrite expect_bind. apply expect_ext. intros c. apply expect_ret.
Qed.

Lemma expect_unroll n P a f :
  expect (unroll (S n) P a) f == expect (P a) (fun b => expect (unroll n P b) (fun c => f (a ∪ c))).
Proof. cbn [unroll]. unfold par, seq. now rewrite expect_unite, expect_ret, expect_bind. Qed.

Lemma weight_bounds r : 0 <= weight r <= 1.
Proof. rewrite <- !Qle_bool_iff. apply andb_true_iff, weight_in_range. Qed.

Lemma unite_is_dist mu nu : is_dist mu -> is_dist nu -> is_dist (unite mu nu).
Proof. intros. repeat (apply bind_is_dist; auto; intros). apply ret_is_dist. Qed.

(** * Predicates are filters *)

Fixpoint holds (t : predicate) (h : history) : bool :=
  match t with
  | Drop => false
  | Skip => true
  | Test f v => test f v h
  | Or t u => holds t h || holds u h
  | And t u => holds t h && holds u h
  | Not t => negb (holds t h)
  end.

Lemma expect_predicate t : forall a f, expect (eval_predicate t a) f == f (select (holds t) a).
Proof.
  assert (E : forall (f : set -> Q) a b, a = b -> f a == f b) by now intros f a b ->.
  induction t; intros a g; cbn [eval_predicate]; unfold par, seq;
    rewrite ?expect_unite, ?expect_bind, ?IHt, ?IHt1, ?IHt2, ?expect_ret; apply E, set_ext;
    intros h; autorewrite with membership; cbn [holds]; now destruct (mem h a).
Qed.

Lemma predicate_is_dist t : forall a, is_dist (eval_predicate t a).
Proof.
  induction t; intros a; cbn [eval_predicate]; unfold par, seq;
    try apply unite_is_dist; try apply bind_is_dist; auto using ret_is_dist.
Qed.

(** * Random union-preserving functions *)

(** A function on sets that preserves finite unions. *)
Record additive := {
  run :> set -> set;
  run_empty : run ∅ = ∅;
  run_union : forall a b, run (a ∪ b) = run a ∪ run b
}.

(** All the coins can be flipped before the input is known. *)
Definition samples (coins : dist additive) (P : kernel) : Prop :=
  forall a f, expect (P a) f == expect coins (fun g => f (g a)).

Record lawful (P : kernel) : Prop := {
  lawful_is_dist : forall a, is_dist (P a);
  lawful_samples : exists coins, is_dist coins /\ samples coins P
}.

Lemma lawful_function (g : set -> set) :
  g ∅ = ∅ -> (forall a b, g (a ∪ b) = g a ∪ g b) -> lawful (fun a => ret (g a)).
Proof.
  intros E U. split; [intros; apply ret_is_dist|]. exists (ret (Build_additive g E U)).
  split; [apply ret_is_dist|]. intros a f. now rewrite !expect_ret.
Qed.

Lemma lawful_ret : lawful ret.
Proof. now apply (lawful_function (fun a => a)). Qed.

Lemma lawful_select keep : lawful (fun a => ret (select keep a)).
Proof. apply lawful_function; sets. Qed.

Lemma lawful_image g : lawful (fun a => ret (image g a)).
Proof. apply lawful_function; [easy | apply image_union]. Qed.

Lemma lawful_predicate t : lawful (eval_predicate t).
Proof.
  split; [apply predicate_is_dist|]. destruct (lawful_select (holds t)) as [_ (coins & D & S)].
  exists coins. split; auto. intros a f. now rewrite <- (S a f), expect_predicate, expect_ret.
Qed.

Definition both (g h : additive) : additive.
Proof. exists (fun a => g a ∪ h a); intros; rewrite ?run_empty, ?run_union; sets. Defined.

Definition compose (g h : additive) : additive.
Proof. exists (fun a => h (g a)); intros; now rewrite ?run_empty, ?run_union. Defined.

Lemma lawful_par P R : lawful P -> lawful R -> lawful (par P R).
Proof.
  intros [DP (m & M & SP)] [DR (n & N & SR)]. split; [intros; now apply unite_is_dist|].
  exists (spread m (fun g => relabel (both g) n)). split; auto using spread_is_dist, relabel_is_dist.
  intros a f. unfold par. rewrite expect_unite, expect_spread, (SP a _). apply expect_ext. intros g.
  now rewrite expect_relabel, (SR a _).
Qed.

Lemma lawful_seq P R : lawful P -> lawful R -> lawful (seq P R).
Proof.
  intros [DP (m & M & SP)] [DR (n & N & SR)]. split; [intros; now apply bind_is_dist|].
  exists (spread m (fun g => relabel (compose g) n)).
  split; auto using spread_is_dist, relabel_is_dist.
  intros a f. unfold seq. rewrite expect_bind, expect_spread, (SP a _). apply expect_ext. intros g.
  now rewrite expect_relabel, (SR _ _).
Qed.

Lemma lawful_choice r P R : lawful P -> lawful R -> lawful (choice r P R).
Proof.
  intros [DP (m & M & SP)] [DR (n & N & SR)]. pose proof (weight_bounds r).
  split; [intros; now apply mix_is_dist|].
  exists (scale (weight r) m ++ scale (1 - weight r) n). split; [now apply blend_is_dist|].
  intros a f. unfold choice. now rewrite expect_mix, expect_blend, (SP a f), (SR a f).
Qed.

Lemma lawful_unroll n P : lawful P -> lawful (unroll n P).
Proof. induction n; simpl; auto using lawful_ret, lawful_par, lawful_seq. Qed.

#[export] Hint Resolve lawful_ret lawful_select lawful_image lawful_predicate lawful_par lawful_seq
  lawful_choice lawful_unroll lawful_is_dist : lawful.

Lemma lawful_eval n p : lawful (eval n p).
Proof. induction p; cbn [eval]; auto with lawful. Qed.

#[export] Hint Resolve lawful_eval : lawful.

(** * Monotonicity *)

Lemma additive_monotone (g : additive) a b : a ⊆ b -> g a ⊆ g b.
Proof. intros I. replace b with (a ∪ b) by sets. rewrite run_union. sets. Qed.

Lemma lawful_monotone P f : lawful P -> monotone f -> monotone (fun a => expect (P a) f).
Proof.
  intros [_ (coins & D & S)] F a b I. rewrite !(S _ f).
  apply expect_le; auto using additive_monotone.
Qed.

Lemma monotone_union f a : monotone f -> monotone (fun b => f (a ∪ b)).
Proof. intros F b c I. apply F. sets. Qed.

Lemma monotone_unite f nu :
  is_dist nu -> monotone f -> monotone (fun b => expect nu (fun c => f (b ∪ c))).
Proof. intros N F a b I. apply expect_le; auto. intros c. apply F. sets. Qed.

Lemma bind_dominated mu nu P R : is_dist mu -> lawful R ->
  dominated mu nu -> (forall a, dominated (P a) (R a)) -> dominated (mu >>= P) (nu >>= R).
Proof.
  intros M L D K f F. rewrite !expect_bind. eapply Qle_trans; [|now apply D, lawful_monotone].
  apply expect_le; auto. intros a. now apply K.
Qed.

(** * The chain of approximants *)

Definition refines (P R : kernel) : Prop := forall a, dominated (P a) (R a).

Lemma refines_refl P : refines P P.
Proof. intros a f _. lra. Qed.

Lemma refines_par P P' R R' : lawful P -> lawful R' ->
  refines P P' -> refines R R' -> refines (par P R) (par P' R').
Proof.
  intros LP LR DP DR a f F. unfold par. rewrite !expect_unite.
  eapply Qle_trans; [|apply DP, monotone_unite; auto with lawful].
  apply expect_le; auto with lawful. intros b. now apply DR, monotone_union.
Qed.

Lemma refines_seq P P' R R' : lawful P -> lawful R' ->
  refines P P' -> refines R R' -> refines (seq P R) (seq P' R').
Proof. intros LP LR DP DR a. apply bind_dominated; auto with lawful. Qed.

Lemma refines_choice r P P' R R' :
  refines P P' -> refines R R' -> refines (choice r P R) (choice r P' R').
Proof.
  intros DP DR a f F. unfold choice. rewrite !expect_mix.
  specialize (DP a f F). specialize (DR a f F). pose proof (weight_bounds r). nra.
Qed.

Lemma refines_unroll P R : lawful P -> lawful R -> refines P R ->
  forall m n, (m <= n)%nat -> refines (unroll m P) (unroll n R).
Proof.
  intros LP LR D. induction m as [|m IH]; intros [|n] Le; try easy; try apply refines_refl.
  - intros a f F. cbn [unroll]. unfold par. rewrite expect_unite, !expect_ret.
    rewrite <- (expect_const (seq R (unroll n R) a) (f a)) by auto with lawful.
    apply expect_le; auto with lawful. intros b. apply F. sets.
  - apply le_S_n in Le. apply refines_par; auto using refines_refl, refines_seq with lawful.
Qed.

#[export] Hint Resolve refines_refl refines_par refines_seq refines_choice refines_unroll : lawful.

Lemma refines_eval m n p : (m <= n)%nat -> refines (eval m p) (eval n p).
Proof. intros Le. induction p; cbn [eval]; auto with lawful. Qed.
