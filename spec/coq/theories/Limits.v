(** Suprema and limits, stated with ε over the rationals. *)

From Coq Require Import Qabs Lia.
From ProbNetKAT Require Export Kernels.

Definition eventually (P : nat -> Prop) : Prop := exists N, forall n, (N <= n)%nat -> P n.

(** The sequence [x] tends to [l] from below. *)
Definition rises (x : nat -> Q) (l : Q) : Prop :=
  (forall n, x n <= l) /\ forall ε, 0 < ε -> eventually (fun n => l - ε <= x n).

(** The expectation of each monotone query rises to its value under [mu]. *)
Definition is_limit (s : nat -> dist set) (mu : dist set) : Prop :=
  is_dist mu /\ forall f, monotone f -> rises (fun n => expect (s n) f) (expect mu f).

(** Convergence in total variation: of the probabilities of all events, uniformly. *)
Definition converges (s : nat -> dist set) (mu : dist set) : Prop :=
  forall ε, 0 < ε -> eventually (fun n => forall event, Qabs (prob (s n) event - prob mu event) <= ε).

(** [mu] is the least upper bound of [s] in the Scott order. *)
Definition is_supremum (s : nat -> dist set) (mu : dist set) : Prop :=
  (forall n, s n ⊑ mu) /\ forall nu, (forall n, s n ⊑ nu) -> mu ⊑ nu.

Lemma eventually_both (P R T : nat -> Prop) :
  eventually P -> eventually R -> (forall n, P n -> R n -> T n) -> eventually T.
Proof.
  intros [N HP] [M HR] Both. exists (N + M)%nat. intros n L. apply Both; [apply HP|apply HR]; lia.
Qed.

(** * Sequences of numbers *)

Lemma rises_ext x y l m : (forall n, y n == x n) -> m == l -> rises x l -> rises y m.
Proof.
  intros X L [Up Near]. split; [intros n; now rewrite X, L|].
  intros ε [N H]%Near. exists N. intros n. rewrite X, L. auto.
Qed.

Lemma rises_const x l : (forall n, x n == l) -> rises x l.
Proof. intros X. split; [|exists O]; intros; rewrite X; lra. Qed.

Lemma rises_plus x y l m : rises x l -> rises y m -> rises (fun n => x n + y n) (l + m).
Proof.
  intros [X NX] [Y NY]. split; [intros n; generalize (X n) (Y n); lra|]. intros ε E.
  eapply eventually_both; [apply (NX ((1 # 2) * ε)) | apply (NY ((1 # 2) * ε)) | simpl; intros]; lra.
Qed.

Lemma rises_times c x l : 0 <= c -> rises x l -> rises (fun n => c * x n) (c * l).
Proof.
  intros C [X Near]. split; [intros n; generalize (X n); nra|]. intros ε E.
  destruct (Near (ε / (c + 1))) as [N H]; [apply Qlt_shift_div_l; lra|]. exists N. intros n L%H.
  assert (ε / (c + 1) * (c + 1) == ε) by (field; lra). specialize (X n). nra.
Qed.

Lemma rises_least x l bound : rises x l -> (forall n, x n <= bound) -> l <= bound.
Proof.
  intros [_ Near] B. apply Qnot_lt_le. intros L.
  destruct (Near ((1 # 2) * (l - bound))) as [N H]; [lra|]. generalize (H N (le_n N)) (B N). lra.
Qed.

Definition of_nat (n : nat) : Q := inject_Z (Z.of_nat n).

Lemma of_nat_succ n : of_nat (S n) == of_nat n + 1.
Proof. unfold of_nat, Qeq. cbn [Qnum Qden inject_Z Qplus]. lia. Qed.

Lemma of_nat_nonnegative n : 0 <= of_nat n.
Proof. unfold of_nat, Qle. simpl. lia. Qed.

Lemma rises_at_rate x l c : (forall n, x n <= l) -> (forall n, of_nat n * (l - x n) <= c) -> rises x l.
Proof.
  intros X Rate. split; auto. intros ε E. destruct (Qarchimedean (c / ε)) as [N Large].
  exists (Pos.to_nat N). intros n L.
  assert (Z.pos N # 1 <= of_nat n) by (unfold of_nat, Qle; simpl; lia).
  assert (c / ε * ε == c) by (field; lra). assert (c < of_nat n * ε) by nra.
  generalize (Rate n) (of_nat_nonnegative n). nra.
Qed.

Lemma rises_expect {A} (mu : dist A) g l : nonnegative mu ->
  (forall a, In a (support mu) -> rises (fun n => g n a) (l a)) ->
  rises (fun n => expect mu (g n)) (expect mu l).
Proof.
  induction 1 as [|[a p] mu P _ IH]; simpl; intros G; [now apply rises_const|].
  apply rises_plus; auto using rises_times.
Qed.

(** An iterated supremum is reached along the diagonal. *)
Lemma rises_diagonal (x : nat -> nat -> Q) y l :
  (forall m k n, (m <= k)%nat -> x m n <= x k n) ->
  (forall m, rises (x m) (y m)) -> rises y l -> rises (fun n => x n n) l.
Proof.
  intros Grows X [Y Near]. split; [intros n; generalize (proj1 (X n) n) (Y n); lra|]. intros ε E.
  destruct (Near ((1 # 2) * ε)) as [m M]; [lra|]. specialize (M m (le_n m)).
  destruct (proj2 (X m) ((1 # 2) * ε)) as [N H]; [lra|]. exists (m + N)%nat. intros n L.
  assert (x m n <= x n n) by (apply Grows; lia).
  assert (y m - (1 # 2) * ε <= x m n) by (apply H; lia).
  lra.
Qed.

(** A distribution and a query that rise together. *)
Lemma rises_together (s : nat -> dist set) mu g l :
  (forall n, is_dist (s n)) -> is_dist mu -> (forall m n a, (m <= n)%nat -> g m a <= g n a) ->
  (forall m, rises (fun n => expect (s n) (g m)) (expect mu (g m))) ->
  (forall a, In a (support mu) -> rises (fun n => g n a) (l a)) ->
  rises (fun n => expect (s n) (g n)) (expect mu l).
Proof.
  intros S [M _] Grows Outer Inner.
  apply (rises_diagonal (fun m n => expect (s n) (g m)) (fun m => expect mu (g m)));
    auto using rises_expect, expect_le.
Qed.

(** * Sequences of distributions *)

Lemma is_limit_same s t mu : (forall n, s n ≡ t n) -> is_limit s mu -> is_limit t mu.
Proof.
  intros S [M L]. split; auto. intros f F. eapply rises_ext, (L f F); [|easy].
  intros n. symmetry. apply S.
Qed.

Lemma limit_is_supremum s mu : is_limit s mu -> is_supremum s mu.
Proof.
  intros [_ L]. split.
  - intros n U Up. now apply L, indicator_monotone.
  - intros nu B U Up. eapply rises_least; [now apply L, indicator_monotone|]. intros n. now apply B.
Qed.

Lemma limit_of_constant mu nu : is_limit (fun _ => nu) mu -> mu ≡ nu.
Proof.
  intros [Upper Least]%limit_is_supremum.
  apply below_antisymmetric; [now apply Least | apply (Upper O)].
Qed.

Lemma limit_of_mass s mu a ε : is_limit s mu -> 0 < ε ->
  eventually (fun n => - ε <= mass (s n) a - mass mu a <= ε).
Proof.
  intros [_ L] E. destruct (L _ (indicator_monotone _ (basic_up_closed a))) as [B NB].
  destruct (L _ (indicator_monotone _ (strictly_above_up_closed a))) as [C NC].
  apply (eventually_both _ _ _ (NB ε E) (NC ε E)). intros n. rewrite !mass_by_opens. unfold prob.
  generalize (B n) (C n). lra.
Qed.

Lemma limit_on_points s mu l : is_limit s mu -> forall ε, 0 < ε ->
  eventually (fun n => forall event,
    expect mu (fun a => indicator (listed a l) * indicator (event a)) - ε <=
    expect (s n) (fun a => indicator (listed a l) * indicator (event a))).
Proof.
  intros L. induction l as [|a l IH]; intros ε E.
  - exists O. intros. rewrite !expect_on_nil. lra.
  - assert (Half : 0 < (1 # 2) * ε) by lra.
    apply (eventually_both _ _ _ (IH _ Half) (limit_of_mass s mu a _ L Half)).
    intros n Rest Mass event.
    rewrite !expect_on_cons. specialize (Rest event).
    destruct (listed a l), (event a); cbn [negb indicator]; lra.
Qed.

Lemma limit_converges s mu : (forall n, is_dist (s n)) -> is_limit s mu -> converges s mu.
Proof.
  intros S L ε E. destruct (limit_on_points s mu (support mu) L ε E) as [N H]. exists N. intros n Le.
  assert (Lower : forall event, prob mu event - ε <= prob (s n) event).
  { intros event. specialize (H n Le event). rewrite expect_on_support in H by easy.
    eapply Qle_trans; [apply H|]. apply expect_le; auto. intros a.
    now destruct (listed _ _), (event a). }
  assert (Complement : forall (nu : dist set) event, is_dist nu ->
    prob nu (fun a => negb (event a)) == 1 - prob nu event).
  { intros nu event [_ <-]. unfold prob, total. rewrite <- expect_minus. apply expect_ext.
    intros a. now destruct (event a). }
  intros event. apply Qabs_Qle_condition. generalize (Lower event) (Lower (fun a => negb (event a))).
  rewrite !Complement by (apply S || apply L). lra.
Qed.
