(** The rule for choices. Those outside iteration can all be made first, which leaves a mixture of
    outcomes whose chances are polynomials in the weight variables. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Meaning.

(** * Sums with polynomial coefficients *)

(** A product of weight variables, in order. *)
Notation monomial := (list nat).

(** Each entry is a number times a monomial times a [K]. The numbers may be negative. *)
Definition formal (K : Type) := list (K * monomial * Q).

Fixpoint times_variable (x : nat) (m : monomial) : monomial :=
  match m with y :: rest => if Nat.leb x y then x :: m else y :: times_variable x rest | [] => [x] end.

Definition formal_one {K} (k : K) : formal K := ret (k, []).

Definition formal_times {A B K} (join : A -> B -> K) (s : formal A) (t : formal B) : formal K :=
  spread s (fun x =>
    relabel (fun y => (join (fst x) (fst y), fold_right times_variable (snd y) (snd x))) t).

Fixpoint polynomial (w : chance) : formal unit :=
  match w with
  | WConstant r => [(tt, [], weight r)]
  | WVariable x => ret (tt, [x])
  | WComplement w => formal_one tt ++ scale (-1) (polynomial w)
  | WProduct v w => formal_times (fun _ _ => tt) (polynomial v) (polynomial w)
  end.

Section Keys.
  Context {K : Type} (dec : decidable K).

  Fixpoint add_entry (k : K) (r : Q) (s : dist K) : dist K :=
    match s with
    | [] => [(k, r)]
    | (l, p) :: rest => if dec k l then (l, Qred (r + p)) :: rest else (l, p) :: add_entry k r rest
    end.

  (** One entry for each key, and none with the number 0. *)
  Definition simplify (s : dist K) : dist K :=
    filter (fun e => negb (Qeq_bool (snd e) 0)) (fold_right (fun e => add_entry (fst e) (snd e)) [] s).

  Lemma expect_simplify s f : expect (simplify s) f == expect s f.
  Proof.
    assert (Add : forall k r t, expect (add_entry k r t) f == r * f k + expect t f).
    { induction t as [|[l p] t IH]; cbn [add_entry]; [easy|].
      destruct (dec k l) as [->|]; cbn [expect]; rewrite ?Qred_correct; lra. }
    assert (Zeros : forall t : dist K,
      expect (filter (fun e => negb (Qeq_bool (snd e) 0)) t) f == expect t f).
    { induction t as [|[l p] t IH]; simpl; [easy|]. destruct (Qeq_bool p 0) eqn:Z; simpl; [|lra].
      apply Qeq_bool_iff in Z. rewrite Z. lra. }
    unfold simplify. rewrite Zeros. induction s as [|[k r] s IH]; simpl; [easy|]. now rewrite Add, IH.
  Qed.
End Keys.

(** * The rule *)

Definition tidy_sum : formal term -> formal term := simplify (pair_dec term_dec (list_eq_dec Nat.eq_dec)).

Definition weighted (w : chance) (s : formal term) : formal term :=
  formal_times (fun _ p => p) (polynomial w) s.

Fixpoint outcomes (t : term) : formal term :=
  match t with
  | TPar p q => formal_times TPar (outcomes p) (outcomes q)
  | TSeq p q => formal_times TSeq (outcomes p) (outcomes q)
  | TChoice w p q => tidy_sum (weighted w (outcomes p) ++ weighted (WComplement w) (outcomes q))
  | _ => formal_one t
  end.

(** The terms, mixed by their weights, have the outcomes of [t]. *)
Definition mix_to (parts : list (chance * term)) (t : term) : bool :=
  match tidy_sum (flat_map (fun e => weighted (fst e) (outcomes (snd e))) parts ++ scale (-1) (outcomes t))
  with [] => true | _ => false end.

Definition check_moves (e : inequality) (moves : list (chance * inequality)) : bool :=
  mix_to (map (fun m => (fst m, fst (snd m))) moves) (fst e) &&
  mix_to (map (fun m => (fst m, snd (snd m))) moves) (snd e).

Section Soundness.
  Variable I : interpretation.

  Let amount (w : chance) : Q := weight (weight_of (weight_for I) w).
  Let monomial_value (m : monomial) : Q := fold_right (fun x r => weight (weight_for I x) * r) 1 m.

  Definition summed {K} (s : formal K) (F : K -> Q) : Q :=
    expect s (fun e => monomial_value (snd e) * F (fst e)).

  Lemma summed_ext {K} (s : formal K) F G : (forall k, F k == G k) -> summed s F == summed s G.
  Proof. intros E. apply expect_ext. intros e. now rewrite E. Qed.

  Lemma summed_one {K} (k : K) F : summed (formal_one k) F == F k.
  Proof. unfold summed. simpl. ring. Qed.

  Lemma summed_app {K} (s t : formal K) F : summed (s ++ t) F == summed s F + summed t F.
  Proof. apply expect_app. Qed.

  Lemma summed_scale {K} r (s : formal K) F : summed (scale r s) F == r * summed s F.
  Proof. apply expect_scale. Qed.

  Lemma summed_tidy s F : summed (tidy_sum s) F == summed s F.
  Proof. apply expect_simplify. Qed.

  Lemma summed_times {A B K} (join : A -> B -> K) s t F :
    summed (formal_times join s t) F == summed s (fun x => summed t (fun y => F (join x y))).
  Proof.
    assert (One : forall x m, monomial_value (times_variable x m) == monomial_value (x :: m)).
    { induction m as [|y m IH]; simpl in *; [easy|]. destruct (Nat.leb x y); simpl; [|rewrite IH]; ring. }
    assert (All : forall m n,
      monomial_value (fold_right times_variable n m) == monomial_value m * monomial_value n).
    { induction m as [|x m IH]; intros n; simpl; [|rewrite One; simpl; rewrite IH]; ring. }
    unfold summed, formal_times. rewrite expect_spread. apply expect_ext. intros x.
    rewrite expect_relabel, <- expect_times. apply expect_ext. intros y. simpl. rewrite All. ring.
  Qed.

  Lemma summed_swap {A K} (mu : dist A) (s : formal K) g :
    expect mu (fun a => summed s (g a)) == summed s (fun k => expect mu (fun a => g a k)).
  Proof. unfold summed. rewrite expect_swap. apply expect_ext. intros e. apply expect_times. Qed.

  Lemma summed_polynomial w : forall c, summed (polynomial w) (fun _ => c) == amount w * c.
  Proof.
    unfold amount. induction w; intros c; cbn [polynomial weight_of otherwise jointly weight].
    1, 2: unfold summed; simpl; ring.
    - rewrite summed_app, summed_one, summed_scale, IHw, Qred_correct. ring.
    - rewrite summed_times, IHw1, IHw2, Qred_correct. ring.
  Qed.

  Lemma summed_weighted w s F : summed (weighted w s) F == amount w * summed s F.
  Proof. unfold weighted. now rewrite summed_times, summed_polynomial. Qed.

  Lemma outcomes_mean t n : forall a f,
    expect (meaning I t n a) f == summed (outcomes t) (fun u => expect (meaning I u n a) f).
  Proof.
    induction t; intros a h; cbn [outcomes]; try now rewrite summed_one.
    1, 2: rewrite summed_times; cbn [meaning]; rewrite ?expect_par, ?expect_seq, IHt1;
      apply summed_ext; intros p; rewrite (expect_ext _ _ _ (fun b => IHt2 _ _)), summed_swap;
      apply summed_ext; intros q; now rewrite ?expect_par, ?expect_seq.
    rewrite summed_tidy, summed_app, !summed_weighted, <- IHt1, <- IHt2. cbn [meaning].
    unfold amount. cbn [weight_of otherwise weight]. now rewrite expect_choice, Qred_correct.
  Qed.

  Lemma mix_to_means {A} (side : A -> term) (moves : list (chance * A)) t n a f :
    mix_to (map (fun m => (fst m, side (snd m))) moves) t = true ->
    expect (meaning I t n a) f ==
    expect (map (fun m => (snd m, amount (fst m))) moves) (fun e => expect (meaning I (side e) n a) f).
  Proof.
    unfold mix_to. set (s := _ ++ _). intros Zero.
    pose proof (summed_tidy s (fun u => expect (meaning I u n a) f)) as Same.
    destruct (tidy_sum s); [|easy]. unfold s in Same.
    rewrite summed_app, summed_scale, <- outcomes_mean in Same. unfold summed at 1 in Same.
    cbn [expect] in Same. set (mixed := summed _ _) in Same. transitivity mixed; [lra|].
    unfold mixed. clear. induction moves as [|[w e] l IH]; [easy|]. cbn [map flat_map expect fst snd].
    now rewrite summed_app, summed_weighted, <- outcomes_mean, IH.
  Qed.

  Lemma moves_sound e moves : check_moves e moves = true ->
    (forall m, In m moves -> satisfies I (snd m)) -> satisfies I e.
  Proof.
    intros [From To]%andb_prop Moves m a f F.
    eapply reaches_le, (reaches_expect (map (fun m => (snd m, amount (fst m))) moves)
      (fun n e => expect (meaning I (snd e) n a) f) (fun e => expect (meaning I (fst e) m a) f)).
    - intros n. cbv beta. rewrite (mix_to_means fst _ _ _ _ _ From), (mix_to_means snd _ _ _ _ _ To). lra.
    - apply Forall_map, Forall_forall. intros. apply weight_bounds.
    - unfold support. rewrite map_map. intros x (y & <- & H)%in_map_iff. now apply Moves.
  Qed.
End Soundness.
