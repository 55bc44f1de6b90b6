(** Limits of sequences that need not be monotone, for queries that need not be. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Table Transform Checker Limits.

Definition tends (x : nat -> Q) (l : Q) : Prop :=
  forall ε, 0 < ε -> eventually (fun n => - ε <= x n - l <= ε).

Definition diverges (x : nat -> Q) : Prop := forall bound, eventually (fun n => bound <= x n).

(** [l] is the value of [x] in the approximant [depth], or for [None] in the limit. *)
Definition attains (depth : option nat) (x : nat -> Q) (l : Q) : Prop :=
  match depth with Some n => x n == l | None => tends x l end.

Lemma archimedean c ε : 0 < ε -> eventually (fun n => c < of_nat n * ε).
Proof.
  intros E. destruct (Qarchimedean (c / ε)) as [N Large]. exists (Pos.to_nat N). intros n L.
  assert (Z.pos N # 1 <= of_nat n) by (unfold of_nat, Qle; simpl; lia).
  assert (c / ε * ε == c) by (field; lra). nra.
Qed.

Lemma eventually_weaken (P R : nat -> Prop) : eventually P -> (forall n, P n -> R n) -> eventually R.
Proof. intros [N H] W. exists N. auto. Qed.

Lemma eventually_all {A} (l : list A) (P : A -> nat -> Prop) :
  (forall a, In a l -> eventually (P a)) -> eventually (fun n => forall a, In a l -> P a n).
Proof.
  induction l as [|a l IH]; intros All; [now exists O|].
  eapply eventually_both; [apply All; now left | apply IH; simpl in All; auto |].
  intros n ? ? b [<-|]; auto.
Qed.

Lemma eventually_next (P : nat -> Prop) : eventually (fun n => P (S n)) <-> eventually P.
Proof.
  split; intros [N H]; [|exists N; auto]. exists (S N). intros [|n] L; [easy|]. apply H. lia.
Qed.

Lemma tends_next x l : tends (fun n => x (S n)) l <-> tends x l.
Proof. split; intros T ε E%T; now apply (eventually_next (fun n => - ε <= x n - l <= ε)). Qed.

Lemma rises_tends x l : rises x l -> tends x l.
Proof.
  intros [Up Near] ε E. apply (eventually_weaken _ _ (Near ε E)). intros n. generalize (Up n). lra.
Qed.

Section Linear.
  Variable depth : option nat.

  Lemma attains_ext x y l m : attains depth x l -> (forall n, y n == x n) -> m == l ->
    attains depth y m.
  Proof.
    intros T X L. destruct depth as [n|]; simpl in *; [now rewrite X, L|].
    intros ε E. apply (eventually_weaken _ _ (T ε E)). intros n. now rewrite X, L.
  Qed.

  Lemma attains_const l : attains depth (fun _ => l) l.
  Proof. destruct depth; [easy|]. exists O. intros. lra. Qed.

  Lemma attains_plus x y l m :
    attains depth x l -> attains depth y m -> attains depth (fun n => x n + y n) (l + m).
  Proof.
    destruct depth; simpl; [lra|]. intros X Y ε E.
    eapply eventually_both; [apply (X ((1 # 2) * ε)) | apply (Y ((1 # 2) * ε)) | simpl; intros]; lra.
  Qed.

  Lemma attains_times c x l : attains depth x l -> attains depth (fun n => c * x n) (c * l).
  Proof.
    destruct depth; simpl; [now intros ->|]. intros T ε E.
    assert (exists k, 0 < k /\ - k <= c <= k) as (k & K & C)
      by (destruct (Qlt_le_dec c 0); [exists (1 - c)|exists (1 + c)]; lra).
    assert (D : 0 < ε / k) by (apply Qlt_shift_div_l; lra). assert (ε / k * k == ε) by (field; lra).
    apply (eventually_weaken _ _ (T _ D)). intros n Near.
    destruct (Qlt_le_dec (x n) l); split; nra.
  Qed.

  Lemma attains_minus x y l m :
    attains depth x l -> attains depth y m -> attains depth (fun n => x n - y n) (l - m).
  Proof.
    intros X Y. apply (attains_ext _ _ _ _ (attains_plus _ _ _ _ X (attains_times (-1) _ _ Y)));
      intros; ring.
  Qed.

  Lemma attains_expect {A} (mu : dist A) g l :
    (forall a, In a (support mu) -> attains depth (fun n => g n a) (l a)) ->
    attains depth (fun n => expect mu (g n)) (expect mu l).
  Proof.
    induction mu as [|[a p] mu IH]; cbn [expect support map In fst]; intros G; [apply attains_const|].
    apply attains_plus; auto using attains_times.
  Qed.
End Linear.

(** Below a finite limit there are finitely many sets. So every query converges, bounded or not. *)
Lemma limit_of_any_query s mu f :
  (forall n, is_dist (s n)) -> is_limit s mu -> tends (fun n => expect (s n) f) (expect mu f).
Proof.
  intros D L. set (all := flat_map members (support mu)). set (l := subsets all).
  set (outside a := negb (is_subset a (of_list all))).
  assert (Inside : forall a, In a (support mu) -> a ⊆ of_list all).
  { intros a I h M%mem_iff. rewrite mem_of_list. apply listed_iff, in_flat_map. eauto. }
  apply (attains_ext None (fun n => expect (s n) (fun a => indicator (listed a l) * f a))
                     _ (expect mu (fun a => indicator (listed a l) * f a))).
  - clearbody l. induction l as [|a l IH].
    + apply (attains_ext None _ _ _ _ (attains_const None 0)); intros; apply expect_on_nil.
    + eapply attains_ext; [|intros n; apply expect_on_cons | apply expect_on_cons].
      apply attains_plus, attains_times; auto. intros ε. now apply limit_of_mass.
  - intros n. apply (surely _ outside); [apply D | |].
    + rewrite <- (expect_zero mu (fun a => indicator (outside a))).
      * apply L, indicator_monotone. intros a b I. unfold outside.
        rewrite !negb_true_iff, <- !not_true_iff_false, !is_subset_iff. intros Out In. apply Out.
        intros h M. auto.
      * intros a I%Inside%is_subset_iff. unfold outside. now rewrite I.
    + intros a I%negb_false_iff%is_subset_iff%subsets_iff%listed_iff. fold l in I. rewrite I. simpl.
      ring.
  - symmetry. apply expect_on_support. intros a I. now apply subsets_iff, Inside.
Qed.
