(** Finite distributions with rational weights, and the probability monad. *)

From Coq Require Export QArith Lqa Morphisms.
From ProbNetKAT Require Export Ordered.

(** A weighted list. An outcome's mass is the sum of the weights that it is listed with. *)
Definition dist (A : Type) := list (A * Q).

Definition indicator (b : bool) : Q := if b then 1 else 0.

Section Definitions.
  Context {A : Type}.

  Fixpoint expect (mu : dist A) (f : A -> Q) : Q :=
    match mu with [] => 0 | (a, p) :: rest => p * f a + expect rest f end.

  Definition prob (mu : dist A) (event : A -> bool) : Q := expect mu (fun a => indicator (event a)).
  Definition total (mu : dist A) : Q := expect mu (fun _ => 1).
  Definition support (mu : dist A) : list A := map fst mu.
  Definition nonnegative (mu : dist A) : Prop := Forall (fun entry => 0 <= snd entry) mu.
  Definition is_dist (mu : dist A) : Prop := nonnegative mu /\ total mu == 1.

  (** Two lists denote the same measure. [same_iff_mass] restates this outcome by outcome. *)
  Definition same (mu nu : dist A) : Prop := forall f, expect mu f == expect nu f.

  (** [prob], computed in lowest terms. *)
  Definition tally (mu : dist A) (event : A -> bool) : Q :=
    fold_right (fun '(a, p) sum => if event a then Qred (p + sum) else sum) 0 mu.

  Definition ret (a : A) : dist A := [(a, 1)].
  Definition scale (r : Q) (mu : dist A) : dist A := map (fun '(a, p) => (a, r * p)) mu.

  Context `{Ordered A}.

  Definition mass (mu : dist A) (a : A) : Q := prob mu (fun x => equal x a).

  Fixpoint deposit (a : A) (p : Q) (mu : dist A) : dist A :=
    match mu with
    | [] => [(a, Qred p)]
    | (b, q) :: rest =>
        match cmp a b with
        | Lt => (a, Qred p) :: mu
        | Eq => (b, Qred (p + q)) :: rest
        | Gt => (b, q) :: deposit a p rest
        end
    end.

  (** Merges equal outcomes and leaves out zero weights. *)
  Definition collect (mu : dist A) : dist A :=
    fold_right (fun '(a, p) nu => if Qeq_bool p 0 then nu else deposit a p nu) [] mu.

  Definition mix (r : Q) (mu nu : dist A) : dist A := collect (scale r mu ++ scale (1 - r) nu).
End Definitions.

(** [spread] and [relabel] are [bind] and [push] without the merging. *)
Definition spread {A B} (mu : dist A) (k : A -> dist B) : dist B :=
  flat_map (fun '(a, p) => scale p (k a)) mu.
Definition relabel {A B} (g : A -> B) (mu : dist A) : dist B := map (fun '(a, p) => (g a, p)) mu.
Definition bind {A B} `{Ordered B} (mu : dist A) (k : A -> dist B) : dist B := collect (spread mu k).
Definition push {A B} `{Ordered B} (g : A -> B) (mu : dist A) : dist B := collect (relabel g mu).

Infix "≡" := same (at level 70).
Infix ">>=" := bind (at level 58, left associativity).

(** * Expectation is linear and monotone *)

Section Expectation.
  Context {A : Type}.
  Implicit Types (mu nu : dist A) (f g : A -> Q).

  Lemma expect_ext_on mu f g :
    (forall a, In a (support mu) -> f a == g a) -> expect mu f == expect mu g.
  Proof. induction mu as [|[a p] mu IH]; simpl; intros E; [easy|]. rewrite IH, E; auto. easy. Qed.

  Lemma expect_ext mu f g : (forall a, f a == g a) -> expect mu f == expect mu g.
  Proof. auto using expect_ext_on. Qed.

  #[export] Instance expect_proper : Proper (same ==> pointwise_relation A Qeq ==> Qeq) expect.
  Proof. intros mu nu S f g E. rewrite (S f). now apply expect_ext. Qed.

  #[export] Instance same_equivalence : Equivalence (@same A).
  Proof.
    split; [now intros mu f | intros mu nu S f; now rewrite (S f) |].
    intros mu nu rho S T f. now rewrite (S f).
  Qed.

  Lemma expect_le_on mu f g : nonnegative mu ->
    (forall a, In a (support mu) -> f a <= g a) -> expect mu f <= expect mu g.
  Proof.
    induction 1 as [|[a p] mu P _ IH]; simpl in *; intros L; [lra|].
    assert (f a <= g a) by auto. assert (expect mu f <= expect mu g) by auto. nra.
  Qed.

  Lemma expect_le mu f g : is_dist mu -> (forall a, f a <= g a) -> expect mu f <= expect mu g.
  Proof. intros []. auto using expect_le_on. Qed.

  Lemma expect_plus mu f g : expect mu (fun a => f a + g a) == expect mu f + expect mu g.
  Proof. induction mu as [|[a p] mu IH]; simpl; lra. Qed.

  Lemma expect_minus mu f g : expect mu (fun a => f a - g a) == expect mu f - expect mu g.
  Proof. induction mu as [|[a p] mu IH]; simpl; lra. Qed.

  Lemma expect_times mu c f : expect mu (fun a => c * f a) == c * expect mu f.
  Proof. induction mu as [|[a p] mu IH]; simpl; [|rewrite IH]; ring. Qed.

  Lemma expect_total mu c : expect mu (fun _ => c) == c * total mu.
  Proof. unfold total. rewrite <- expect_times. apply expect_ext. intros. ring. Qed.

  Lemma expect_const mu c : is_dist mu -> expect mu (fun _ => c) == c.
  Proof. intros [_ T]. rewrite expect_total, T. ring. Qed.

  Lemma expect_ret (a : A) f : expect (ret a) f == f a.
  Proof. simpl. ring. Qed.

  Lemma expect_app mu nu f : expect (mu ++ nu) f == expect mu f + expect nu f.
  Proof. induction mu as [|[a p] mu IH]; simpl; lra. Qed.

  Lemma expect_scale r mu f : expect (scale r mu) f == r * expect mu f.
  Proof. induction mu as [|[a p] mu IH]; simpl; [|rewrite IH]; ring. Qed.

  Lemma tally_prob mu event : tally mu event == prob mu event.
  Proof.
    unfold prob. induction mu as [|[a p] mu IH]; [easy|]. cbn [tally fold_right expect].
    fold (tally mu event). destruct (event a); rewrite ?Qred_correct; simpl; lra.
  Qed.

  Lemma ret_is_dist (a : A) : is_dist (ret a).
  Proof. split; [now repeat constructor | apply expect_ret]. Qed.

  Lemma scale_nonnegative r mu : 0 <= r -> nonnegative mu -> nonnegative (scale r mu).
  Proof. intros R. induction 1 as [|[a p]]; constructor; auto. simpl in *. nra. Qed.

  Lemma expect_blend r mu nu f :
    expect (scale r mu ++ scale (1 - r) nu) f == r * expect mu f + (1 - r) * expect nu f.
  Proof. now rewrite expect_app, !expect_scale. Qed.

  Lemma blend_is_dist r mu nu :
    0 <= r <= 1 -> is_dist mu -> is_dist nu -> is_dist (scale r mu ++ scale (1 - r) nu).
  Proof.
    intros R M N. split.
    - apply Forall_app. split; apply scale_nonnegative; try lra; [apply M | apply N].
    - unfold total. rewrite expect_blend, !expect_const by easy. ring.
  Qed.

  Context `{Ordered A}.

  Lemma expect_deposit a p mu f : expect (deposit a p mu) f == p * f a + expect mu f.
  Proof.
    induction mu as [|[b q] mu IH]; cbn [deposit].
    - cbn [expect]. now rewrite Qred_correct.
    - destruct (cmp a b) eqn:C; [apply cmp_eq in C as ->|..]; cbn [expect];
        rewrite ?Qred_correct; lra.
  Qed.

  Lemma expect_collect mu f : expect (collect mu) f == expect mu f.
  Proof.
    induction mu as [|[a p] mu IH]; simpl; [easy|]. destruct (Qeq_bool p 0) eqn:Z.
    - apply Qeq_bool_iff in Z. rewrite Z. lra.
    - rewrite expect_deposit. lra.
  Qed.

  Lemma deposit_nonnegative a p mu : 0 <= p -> nonnegative mu -> nonnegative (deposit a p mu).
  Proof.
    induction 2 as [|[b q] nu]; cbn [deposit]; [|destruct (cmp a b)];
      repeat constructor; auto; cbn [snd] in *; rewrite Qred_correct; lra.
  Qed.

  Lemma collect_nonnegative mu : nonnegative mu -> nonnegative (collect mu).
  Proof.
    induction 1 as [|[a p] mu P _ IH]; simpl in *; [constructor|].
    destruct (Qeq_bool p 0); auto using deposit_nonnegative.
  Qed.

  Lemma collect_is_dist mu : is_dist mu -> is_dist (collect mu).
  Proof.
    intros []. split; [now apply collect_nonnegative|]. unfold total. now rewrite expect_collect.
  Qed.

  Lemma expect_mix r mu nu f : expect (mix r mu nu) f == r * expect mu f + (1 - r) * expect nu f.
  Proof. unfold mix. now rewrite expect_collect, expect_blend. Qed.

  Lemma mix_is_dist r mu nu : 0 <= r <= 1 -> is_dist mu -> is_dist nu -> is_dist (mix r mu nu).
  Proof. intros. now apply collect_is_dist, blend_is_dist. Qed.

  (** * A measure is determined by the masses of its outcomes *)

  Lemma expect_point mu a f : expect mu (fun x => indicator (equal x a) * f x) == f a * mass mu a.
  Proof.
    unfold mass, prob. rewrite <- expect_times. apply expect_ext. intros x.
    destruct (equal_spec x a) as [->|]; simpl; ring.
  Qed.

  Lemma expect_on_cons mu a l f :
    expect mu (fun x => indicator (listed x (a :: l)) * f x) ==
    expect mu (fun x => indicator (listed x l) * f x)
    + indicator (negb (listed a l)) * f a * mass mu a.
  Proof.
    rewrite <- (expect_point mu a (fun x => indicator (negb (listed x l)) * f x)), <- expect_plus.
    apply expect_ext. intros x. simpl. destruct (equal x a), (listed x l); simpl; ring.
  Qed.

  Lemma expect_on_nil mu f : expect mu (fun x => indicator (listed x []) * f x) == 0.
  Proof. simpl. rewrite expect_times. ring. Qed.

  Lemma expect_on_support mu l f :
    incl (support mu) l -> expect mu (fun x => indicator (listed x l) * f x) == expect mu f.
  Proof. intros I. apply expect_ext_on. intros a ->%I%listed_iff. simpl. ring. Qed.

  Lemma expect_on_points mu nu l f : (forall a, In a l -> mass mu a == mass nu a) ->
    expect mu (fun x => indicator (listed x l) * f x) ==
    expect nu (fun x => indicator (listed x l) * f x).
  Proof.
    induction l as [|a l IH]; intros M; [now rewrite !expect_on_nil|].
    rewrite !expect_on_cons, IH, M; simpl in *; auto. easy.
  Qed.

  Definition agree_on (l : list A) mu nu : bool :=
    forallb (fun a => Qeq_bool (tally mu (fun x => equal x a)) (tally nu (fun x => equal x a))) l.

  Definition is_same mu nu : bool := agree_on (support mu ++ support nu) mu nu.

  Lemma agree_on_iff l mu nu : agree_on l mu nu = true <-> forall a, In a l -> mass mu a == mass nu a.
  Proof.
    unfold agree_on. rewrite forallb_forall. setoid_rewrite Qeq_bool_iff.
    now setoid_rewrite tally_prob.
  Qed.

  Lemma is_same_iff mu nu : is_same mu nu = true <-> mu ≡ nu.
  Proof.
    unfold is_same. rewrite agree_on_iff. split.
    - intros M f. apply (expect_on_points _ _ _ f) in M.
      rewrite !expect_on_support in M; auto using incl_appl, incl_appr, incl_refl.
    - intros S a _. apply S.
  Qed.

  Lemma same_iff_mass mu nu : mu ≡ nu <-> forall a, mass mu a == mass nu a.
  Proof.
    split; [intros S a; apply S|]. intros M. apply is_same_iff, agree_on_iff. auto.
  Qed.
End Expectation.

(** * The monad *)

Section Monad.
  Context {A B : Type}.
  Implicit Types (mu : dist A) (k : A -> dist B) (g : A -> B).

  Lemma expect_spread mu k f : expect (spread mu k) f == expect mu (fun a => expect (k a) f).
  Proof.
    induction mu as [|[a p] mu IH]; simpl; [easy|]. now rewrite expect_app, expect_scale, IH.
  Qed.

  Lemma expect_relabel g mu f : expect (relabel g mu) f == expect mu (fun a => f (g a)).
  Proof. induction mu as [|[a p] mu IH]; simpl; lra. Qed.

  Lemma support_relabel g mu : support (relabel g mu) = map g (support mu).
  Proof. induction mu as [|[a p] mu IH]; simpl; congruence. Qed.

  Lemma support_spread mu k : support (spread mu k) = flat_map (fun a => support (k a)) (support mu).
  Proof.
    unfold support. induction mu as [|[a p] mu IH]; simpl; auto. rewrite map_app, IH. f_equal.
    unfold scale. rewrite map_map. apply map_ext. now intros [].
  Qed.

  Lemma spread_nonnegative mu k : nonnegative mu ->
    (forall a, In a (support mu) -> nonnegative (k a)) -> nonnegative (spread mu k).
  Proof.
    induction 1 as [|[a p] mu P _ IH]; simpl; intros K; [constructor|].
    apply Forall_app. split; [apply scale_nonnegative | apply IH]; auto.
  Qed.

  Lemma spread_is_dist mu k :
    is_dist mu -> (forall a, In a (support mu) -> is_dist (k a)) -> is_dist (spread mu k).
  Proof.
    intros [N T] K. split.
    - apply spread_nonnegative; auto. apply K.
    - unfold total in *. rewrite expect_spread, <- T. apply expect_ext_on, K.
  Qed.

  Lemma relabel_is_dist g mu : is_dist mu -> is_dist (relabel g mu).
  Proof.
    intros [N T]. split.
    - clear T. induction N as [|[a p]]; constructor; auto.
    - unfold total. now rewrite expect_relabel.
  Qed.

  Context `{Ordered B}.

  Lemma expect_bind mu k f : expect (mu >>= k) f == expect mu (fun a => expect (k a) f).
  Proof. unfold bind. now rewrite expect_collect, expect_spread. Qed.

  Lemma expect_push g mu f : expect (push g mu) f == expect mu (fun a => f (g a)).
  Proof. unfold push. now rewrite expect_collect, expect_relabel. Qed.

  Lemma bind_is_dist mu k :
    is_dist mu -> (forall a, In a (support mu) -> is_dist (k a)) -> is_dist (mu >>= k).
  Proof. intros. now apply collect_is_dist, spread_is_dist. Qed.

  Lemma push_is_dist g mu : is_dist mu -> is_dist (push g mu).
  Proof. intros. now apply collect_is_dist, relabel_is_dist. Qed.

  Lemma bind_same mu nu k l : mu ≡ nu -> (forall a, k a ≡ l a) -> mu >>= k ≡ nu >>= l.
  Proof. intros S K f. rewrite !expect_bind, (S _). apply expect_ext. intros a. apply K. Qed.
End Monad.

Lemma bind_ret_left {A B} `{Ordered B} (a : A) (k : A -> dist B) : ret a >>= k ≡ k a.
Proof. intros f. now rewrite expect_bind, expect_ret. Qed.

Lemma bind_ret_right {A} `{Ordered A} (mu : dist A) : mu >>= ret ≡ mu.
Proof. intros f. rewrite expect_bind. apply expect_ext. intros a. apply expect_ret. Qed.

Lemma bind_assoc {A B C} `{Ordered B} `{Ordered C} (mu : dist A) (k : A -> dist B) (l : B -> dist C) :
  mu >>= k >>= l ≡ mu >>= (fun a => k a >>= l).
Proof. intros f. rewrite !expect_bind. apply expect_ext. intros a. now rewrite expect_bind. Qed.

Lemma indicator_le (a b : bool) : (a = true -> b = true) -> indicator a <= indicator b.
Proof. destruct a, b; simpl; intuition easy. Qed.

Lemma indicator_bounds b : 0 <= indicator b <= 1.
Proof. now destruct b. Qed.
