(** Chains of kernels, and the laws of their suprema: monotonicity, unfolding, induction and
    cancellation. A program's approximants are such a chain. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export ProgramOrder.

Definition process := nat -> kernel.

Record rising (P : process) : Prop := {
  rising_lawful : forall n, lawful (P n);
  rising_refines : forall m n, (m <= n)%nat -> refines (P m) (P n)
}.
#[export] Hint Resolve rising_lawful rising_refines : lawful.

(** [K] is below the supremum of [R]. *)
Definition capped (K : kernel) (R : process) : Prop :=
  forall a f, monotone f -> reaches (fun n => expect (R n a) f) (expect (K a) f).

Definition under (P R : process) : Prop := forall m, capped (P m) R.

Definition alike (K L : kernel) : Prop := forall a f, expect (K a) f == expect (L a) f.

(** [K] has no choice: it is the function [g]. *)
Definition acts (g : set -> set) (K : kernel) : Prop := forall a f, expect (K a) f == f (g a).

Definition certain (P : process) : Prop := forall n, exists g : additive, acts g (P n).

Lemma under_programs p q : under (fun n => eval n p) (fun n => eval n q) <-> p ≼ q.
Proof. rewrite program_below_queries. unfold under, capped, reaches. split; auto. Qed.

(** * Kernels *)

Lemma expect_par K L a f :
  expect (par K L a) f == expect (K a) (fun b => expect (L a) (fun c => f (b ∪ c))).
Proof. apply expect_unite. Qed.

Lemma expect_seq K L a f : expect (seq K L a) f == expect (K a) (fun b => expect (L b) f).
Proof. apply expect_bind. Qed.

Lemma expect_choice r K L a f :
  expect (choice r K L a) f == weight r * expect (K a) f + (1 - weight r) * expect (L a) f.
Proof. apply expect_mix. Qed.

Lemma expect_swap {A B} (mu : dist A) (nu : dist B) g :
  expect mu (fun a => expect nu (g a)) == expect nu (fun b => expect mu (fun a => g a b)).
Proof.
  induction mu as [|[a p] mu IH]; cbn [expect]; [rewrite expect_total; ring|].
  now rewrite expect_plus, expect_times, IH.
Qed.

Lemma alike_refines K L : alike K L -> refines K L.
Proof. intros A a f _. rewrite (A a f). lra. Qed.

Lemma refines_trans K L M : refines K L -> refines L M -> refines K M.
Proof. intros A B a f F. eapply Qle_trans; [apply A | apply B]; easy. Qed.

#[export] Instance alike_equivalence : Equivalence alike.
Proof.
  split; [now intros K a f | intros K L A a f; now rewrite (A a f) |].
  intros K L M A B a f. now rewrite (A a f).
Qed.

#[export] Instance par_alike : Proper (alike ==> alike ==> alike) par.
Proof. intros K K' A L L' B a f. rewrite !expect_par, (A _ _). apply expect_ext. intros. apply B. Qed.

#[export] Instance seq_alike : Proper (alike ==> alike ==> alike) seq.
Proof. intros K K' A L L' B a f. rewrite !expect_seq, (A _ _). apply expect_ext. intros. apply B. Qed.

#[export] Instance choice_alike r : Proper (alike ==> alike ==> alike) (choice r).
Proof. intros K K' A L L' B a f. now rewrite !expect_choice, (A a f), (B a f). Qed.

#[export] Instance unroll_alike k : Proper (alike ==> alike) (unroll k).
Proof. intros K L A. induction k as [|k IH]; cbn [unroll]; [easy|]. now rewrite IH, A. Qed.

(** * The order *)

Lemma capped_lower K L R : refines K L -> capped L R -> capped K R.
Proof. intros A B a f F. eapply reaches_le, (B a f F). intros n. generalize (A a f F). cbv beta. lra. Qed.

Lemma capped_late K R : eventually (fun n => refines K (R n)) -> capped K R.
Proof. intros [N H] a f F ε E. exists N. intros n L. generalize (H n L a f F). lra. Qed.

Lemma capped_trans K P R : capped K P -> under P R -> capped K R.
Proof.
  intros A B a f F ε E. destruct (A a f F ((1 # 2) * ε)) as [k Near]; [lra|].
  destruct (B k a f F ((1 # 2) * ε)) as [N H]; [lra|]. exists N. intros n L%H.
  specialize (Near k (le_n k)). lra.
Qed.

Lemma under_trans P R S : under P R -> under R S -> under P S.
Proof. intros A B m. now apply capped_trans with R. Qed.

Lemma under_levels P R : rising R -> (forall m, exists n, refines (P m) (R n)) -> under P R.
Proof.
  intros Up H m. destruct (H m) as [k K]. apply capped_late. exists k. intros n L.
  eauto using refines_trans, rising_refines.
Qed.

Lemma under_refl P : rising P -> under P P.
Proof. intros Up. apply under_levels; eauto using refines_refl. Qed.

Lemma under_alike P P' R R' :
  (forall n, alike (P n) (P' n)) -> (forall n, alike (R n) (R' n)) -> under P R -> under P' R'.
Proof.
  intros A B U m a f F. eapply reaches_le, (U m a f F). intros n. cbv beta.
  rewrite (A m a f), (B n a f). lra.
Qed.

(** * Monotonicity *)

Lemma rising_const K : lawful K -> rising (fun _ => K).
Proof. split; auto with lawful. Qed.

Lemma rising_par P R : rising P -> rising R -> rising (fun n => par (P n) (R n)).
Proof. split; auto with lawful. Qed.

Lemma rising_seq P R : rising P -> rising R -> rising (fun n => seq (P n) (R n)).
Proof. split; auto with lawful. Qed.

Lemma rising_choice r P R : rising P -> rising R -> rising (fun n => choice r (P n) (R n)).
Proof. split; auto with lawful. Qed.

Lemma rising_unroll k P : rising P -> rising (fun n => unroll k (P n)).
Proof. split; auto with lawful. Qed.

Lemma rising_star P : rising P -> rising (fun n => unroll n (P n)).
Proof. split; auto with lawful. Qed.

(** First the inner query is taken late enough, and then the outer distribution. *)
Lemma reaches_nested K P a g l : lawful K -> rising P -> capped K P -> (forall k, monotone (g k)) ->
  (forall k n b, (k <= n)%nat -> g k b <= g n b) -> (forall b, reaches (fun n => g n b) (l b)) ->
  reaches (fun n => expect (P n a) (g n)) (expect (K a) l).
Proof.
  intros LK Up Cap Mono Grows Inner ε E.
  destruct (reaches_expect (K a) g l) with (ε := (1 # 2) * ε) as [k Near]; auto; [apply LK | lra |].
  destruct (Cap a (g k) (Mono k) ((1 # 2) * ε)) as [N H]; [lra|]. exists (k + N)%nat. intros n L.
  assert (expect (P n a) (g k) <= expect (P n a) (g n)).
  { apply expect_le; auto with lawful. intros b. apply Grows. lia. }
  specialize (Near k (le_n k)). specialize (H n ltac:(lia)). lra.
Qed.

Lemma capped_par K L P R : lawful K -> rising P -> rising R -> capped K P -> capped L R ->
  capped (par K L) (fun n => par (P n) (R n)).
Proof.
  intros LK UP UR A B a f F.
  eapply reaches_le, (reaches_nested K P a (fun n b => expect (R n a) (fun c => f (b ∪ c)))
                                           (fun b => expect (L a) (fun c => f (b ∪ c)))); auto.
  - intros n. cbv beta. rewrite !expect_par. lra.
  - intros k. apply monotone_unite; auto with lawful.
  - intros k n b Le. now apply UR, monotone_union.
  - intros b. now apply B, monotone_union.
Qed.

Lemma capped_seq K L P R : lawful K -> rising P -> rising R -> capped K P -> capped L R ->
  capped (seq K L) (fun n => seq (P n) (R n)).
Proof.
  intros LK UP UR A B a f F.
  eapply reaches_le, (reaches_nested K P a (fun n b => expect (R n b) f) (fun b => expect (L b) f)); auto.
  - intros n. cbv beta. rewrite !expect_seq. lra.
  - intros k. apply lawful_monotone; auto with lawful.
  - intros k n b Le. now apply UR.
Qed.

Lemma capped_choice r K L P R : capped K P -> capped L R ->
  capped (choice r K L) (fun n => choice r (P n) (R n)).
Proof.
  intros A B a f F. destruct (weight_bounds r) as [Low High].
  eapply reaches_le, (reaches_plus _ _ _ _ (reaches_times _ _ _ Low (A a f F))
                                   (reaches_times (1 - weight r) _ _ ltac:(lra) (B a f F))).
  intros n. cbv beta. rewrite !expect_choice. lra.
Qed.

Lemma capped_const K : capped K (fun _ => K).
Proof. intros a f _. apply reaches_const. Qed.

Lemma capped_unroll k K R : lawful K -> rising R -> capped K R ->
  capped (unroll k K) (fun n => unroll k (R n)).
Proof.
  intros LK Up A. induction k as [|k IH]; [apply capped_const|].
  apply (capped_par ret _ (fun _ => ret) (fun n => seq (R n) (unroll k (R n))));
    auto using lawful_ret, rising_const, rising_seq, rising_unroll, capped_const, capped_seq.
Qed.

Lemma unroll_under_star k R : rising R -> under (fun n => unroll k (R n)) (fun n => unroll n (R n)).
Proof.
  intros Up. apply under_levels; [now apply rising_star|]. intros m. exists (k + m)%nat.
  apply refines_unroll; auto with lawful arith.
Qed.

Lemma capped_star k K R : lawful K -> rising R -> capped K R ->
  capped (unroll k K) (fun n => unroll n (R n)).
Proof. intros. eapply capped_trans, (unroll_under_star k); auto using capped_unroll. Qed.

(** * Unfolding *)

Lemma star_unfolds P : rising P -> under (fun n => unroll n (P n)) (fun n => unroll (S n) (P n)).
Proof.
  intros Up m. apply capped_late. exists m. intros n L. apply refines_unroll; auto with lawful.
Qed.

Lemma star_folds P : rising P -> under (fun n => unroll (S n) (P n)) (fun n => unroll n (P n)).
Proof. intros Up m. now apply (unroll_under_star (S m)). Qed.

(** * Induction *)

(** What has no choice distributes over a union, from either side. *)
Lemma round_distributes D E K U d (e : additive) : acts d D -> acts e E ->
  alike (seq D (seq (par ret (seq K U)) E)) (par (seq D E) (seq (seq D K) (seq U E))).
Proof.
  intros AD AE a f. rewrite expect_par, !expect_seq, !(AD _ _), (AE _ _).
  rewrite !expect_seq, expect_par, expect_ret, expect_seq, (AD _ _). apply expect_ext. intros b.
  rewrite expect_seq. apply expect_ext. intros c. now rewrite !(AE _ _), run_union.
Qed.

Lemma seq_associates K L M : alike (seq (seq K L) M) (seq K (seq L M)).
Proof. intros a f. rewrite !expect_seq. apply expect_ext. intros b. now rewrite expect_seq. Qed.

Lemma seq_skip K : alike (seq ret K) K.
Proof. intros a f. now rewrite expect_seq, expect_ret. Qed.

Lemma par_above K L : lawful K -> lawful L -> refines K (par K L).
Proof.
  intros LK LL a f F. rewrite expect_par. apply expect_le; auto with lawful. intros b.
  rewrite <- (expect_const (L a) (f b)) by auto with lawful.
  apply expect_le; auto with lawful. intros c. apply F. sets.
Qed.

Lemma star_induction D E P R X : rising D -> rising E -> rising P -> rising R -> rising X ->
  certain D -> certain E ->
  under (fun n => seq (D n) (P n)) (fun n => seq (R n) (D n)) ->
  under (fun n => par (seq (D n) (E n)) (seq (R n) (X n))) X ->
  under (fun n => seq (D n) (seq (unroll n (P n)) (E n))) X.
Proof.
  intros UD UE UP UR UX CD CE Commutes Closed m.
  enough (forall k j, capped (seq (D j) (seq (unroll k (P m)) (E m))) X) by auto.
  assert (Self : forall S j, rising S -> capped (S j) S) by (intros; now apply under_refl).
  induction k as [|k IH]; intros j; cbn [unroll].
  - apply capped_trans with (fun n => seq (D n) (E n)).
    + eapply capped_lower, (capped_seq (D j) (E m)); auto with lawful.
      apply alike_refines. now rewrite seq_skip.
    + intros n. eapply capped_lower, (Closed n). apply par_above; auto with lawful.
  - destruct (CD j) as [d AD], (CE m) as [e AE]. set (rest := seq (unroll k (P m)) (E m)) in *.
    assert (Rest : lawful rest) by (unfold rest; auto with lawful).
    eapply capped_lower; [eapply alike_refines, round_distributes; eassumption|].
    eapply capped_trans, Closed.
    apply capped_par; auto using rising_seq, capped_seq with lawful.
    apply capped_trans with (fun n => seq (seq (R n) (D n)) rest).
    + apply (capped_seq _ rest (fun n => seq (R n) (D n)) (fun _ => rest));
        auto using rising_seq, rising_const, capped_const with lawful.
      eapply capped_trans, Commutes. apply capped_seq; auto with lawful.
    + intros n. eapply capped_lower; [apply alike_refines, seq_associates|].
      apply capped_seq; auto with lawful.
Qed.

(** * Cancellation *)

(** Each time that [q] falls short of [p], the bounded [s] must rise by a fixed amount. *)
Lemma cancel_sequences r p (q s : nat -> Q) ε : 0 < r <= 1 -> 0 < ε -> (forall n, 0 <= s n <= 1) ->
  (forall k, reaches (fun n => r * q n + (1 - r) * s n) (r * p + (1 - r) * s k)) ->
  exists n, p - ε <= q n.
Proof.
  intros R E S Mixed. set (δ := (1 # 2) * r * ε). assert (D : 0 < δ) by (unfold δ; nra).
  assert (Climb : forall j, (exists n, p - ε <= q n) \/ exists k, of_nat j * δ <= (1 - r) * s k).
  { induction j as [|j [|[k K]]]; auto.
    - right. exists O. change (of_nat 0) with 0. generalize (S O). nra.
    - destruct (Mixed k δ D) as [n N]. specialize (N n (le_n n)).
      destruct (Qlt_le_dec (q n) (p - ε)); [right|left]; exists n; auto.
      rewrite of_nat_succ. assert (r * q n <= r * (p - ε)) by nra. unfold δ in *. lra. }
  destruct (Qarchimedean (1 / δ)) as [N Large]. destruct (Climb (Pos.to_nat N)) as [|[k K]]; auto.
  assert (Z.pos N # 1 <= of_nat (Pos.to_nat N)) by (unfold of_nat, Qle; simpl; lia).
  assert (1 / δ * δ == 1) by (field; lra). assert (1 < of_nat (Pos.to_nat N) * δ) by nra.
  exfalso. generalize (S k). nra.
Qed.

Lemma rising_increases P a : rising P -> increases (fun n => P n a).
Proof. split; intros; [auto with lawful | now apply dominated_below, rising_refines]. Qed.

Lemma choice_cancels r P R S : 0 < weight r -> rising P -> rising R -> rising S ->
  under (fun n => choice r (P n) (S n)) (fun n => choice r (R n) (S n)) -> under P R.
Proof.
  intros Positive UP UR US Mixed m a f F. revert f F m.
  apply (sup_below_queries _ _ (rising_increases P a UP) (rising_increases R a UR)).
  intros U Up%indicator_monotone m ε E.
  apply (cancel_sequences (weight r) _ _ (fun n => prob (S n a) U)); auto.
  - split; auto. apply weight_bounds.
  - intros n. rewrite <- (expect_const (S n a) 0), <- (expect_const (S n a) 1) by auto with lawful.
    split; apply expect_le; auto with lawful; intros; apply indicator_bounds.
  - intros k. assert (Cap : capped (choice r (P m) (S k)) (fun n => choice r (R n) (S n))).
    { eapply capped_trans, Mixed. apply capped_choice; now apply under_refl. }
    eapply reaches_le, (Cap a _ Up). intros n. cbv beta. rewrite !expect_choice. unfold prob. lra.
Qed.
