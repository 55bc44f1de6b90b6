(** Substitution, and the rule of instances.

    A program is a random function without choice. So a [det] variable that a run meets at most
    once may take any program: the inequality holds for each draw, and hence for the mixture. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Meaning.

(** * Substitution *)

(** What is put for some variables of each sort. Others stay. *)
Record substitution := {
  put_preds : list (nat * term);
  put_dets : list (nat * term);
  put_progs : list (nat * term);
  put_weights : list (nat * chance);
  put_values : list (nat * operand)
}.

Fixpoint argument {A} (entries : list (nat * A)) (same : nat -> A) (x : nat) : A :=
  match entries with
  | [] => same x
  | (y, a) :: rest => if Nat.eqb x y then a else argument rest same x
  end.

Lemma argument_cases {A} (entries : list (nat * A)) same x :
  argument entries same x = same x \/ In (x, argument entries same x) entries.
Proof.
  induction entries as [|[y a] l IH]; simpl; auto. destruct (Nat.eqb_spec x y) as [->|]; tauto.
Qed.

Section Substitution.
  Variable σ : substitution.

  Definition term_put (s : sort) : nat -> term :=
    argument (match s with SPred => put_preds σ | SDet => put_dets σ | SProg => put_progs σ end)
             (TVariable s).

  Definition substitute_operand (o : operand) : operand :=
    match o with OConstant _ => o | OVariable x => argument (put_values σ) OVariable x end.

  (** Constants are folded, so that an instance without variables is a program. *)
  Fixpoint substitute_chance (w : chance) : chance :=
    match w with
    | WConstant _ => w
    | WVariable x => argument (put_weights σ) WVariable x
    | WComplement w =>
        match substitute_chance w with WConstant r => WConstant (otherwise r) | w => WComplement w end
    | WProduct v w =>
        match substitute_chance v, substitute_chance w with
        | WConstant r, WConstant s => WConstant (jointly r s)
        | v, w => WProduct v w
        end
    end.

  Fixpoint substitute_pred (t : term) : term :=
    match t with
    | TTest f o => TTest f (substitute_operand o)
    | TVariable SPred x => term_put SPred x
    | TNot t => TNot (substitute_pred t)
    | TPar t u => TPar (substitute_pred t) (substitute_pred u)
    | TSeq t u => TSeq (substitute_pred t) (substitute_pred u)
    | _ => t
    end.

  Fixpoint substitute (t : term) : term :=
    match t with
    | TDrop | TSkip | TDup | TTest _ _ | TNot _ => substitute_pred t
    | TSet f o => TSet f (substitute_operand o)
    | TVariable s x => term_put s x
    | TPar p q => TPar (substitute p) (substitute q)
    | TSeq p q => TSeq (substitute p) (substitute q)
    | TChoice w p q => TChoice (substitute_chance w) (substitute p) (substitute q)
    | TStar p => TStar (substitute p)
    | TUnroll p k => TUnroll (substitute p) k
    end.

  Definition substitute_both (e : inequality) : inequality := (substitute (fst e), substitute (snd e)).

  (** The assignment that gives each variable what [i] gives its argument. *)
  Definition through {A} (i : assignment A) (whole : term -> A) : assignment A := {|
    pred_for x := guard_of i (term_put SPred x);
    det_for x := whole (term_put SDet x);
    prog_for x := whole (term_put SProg x);
    weight_for x := weight_of (weight_for i) (substitute_chance (WVariable x));
    value_for x := value_of (value_for i) (substitute_operand (OVariable x))
  |}.

  Section Through.
    Context {A} (i : assignment A) (whole : term -> A).

    Lemma value_through o :
      value_of (value_for (through i whole)) o = value_of (value_for i) (substitute_operand o).
    Proof. now destruct o. Qed.

    Lemma weight_through w :
      weight_of (weight_for (through i whole)) w = weight_of (weight_for i) (substitute_chance w).
    Proof.
      induction w; auto; cbn [weight_of substitute_chance].
      - rewrite IHw. now destruct (substitute_chance w).
      - rewrite IHw1, IHw2. now destruct (substitute_chance w1), (substitute_chance w2).
    Qed.

    Lemma guard_through t : guard_of (through i whole) t = guard_of i (substitute_pred t).
    Proof.
      induction t as [| | | | |[]| | | | | |]; auto; cbn [predicate_of substitute_pred];
        now rewrite ?value_through, ?IHt, ?IHt1, ?IHt2.
    Qed.
  End Through.

  Definition preds_fit : bool := forallb (fun e => is_pred (snd e)) (put_preds σ).

  (** The [det] variables that are given a term with a choice. *)
  Definition loosened : list nat := map fst (filter (fun e => negb (is_det (snd e))) (put_dets σ)).

  Lemma put_is_pred x : preds_fit = true -> is_pred (term_put SPred x) = true.
  Proof.
    unfold preds_fit, term_put. rewrite forallb_forall. intros Fit.
    now destruct (argument_cases (put_preds σ) (TVariable SPred) x) as [->|H%Fit].
  Qed.

  Lemma put_is_det x : ~ In x loosened -> is_det (term_put SDet x) = true.
  Proof.
    unfold loosened, term_put. intros Not.
    destruct (argument_cases (put_dets σ) (TVariable SDet) x) as [->|H]; auto.
    destruct (is_det _) eqn:D; auto. destruct Not. apply in_map_iff. eexists. split; [|apply filter_In].
    2: split; [apply H | simpl; now rewrite D]. easy.
  Qed.

  Lemma meaning_through I t n : preds_fit = true ->
    meaning (through I (meaning I)) t n = meaning I (substitute t) n.
  Proof.
    intros Fit. induction t as [| | | | |[]| | | | | |]; auto; cbn [meaning substitute];
      rewrite ?guard_through, ?value_through, ?weight_through, ?IHt, ?IHt1, ?IHt2; auto.
    symmetry. now apply meaning_pred, put_is_pred.
  Qed.

  Lemma satisfies_through I e : preds_fit = true ->
    satisfies (through I (meaning I)) e <-> satisfies I (substitute_both e).
  Proof. intros Fit. split; apply under_alike; intros n; now rewrite meaning_through. Qed.

  Lemma program_through i t n : preds_fit = true ->
    eval n (program_of (through i (program_of i)) t) = eval n (program_of i (substitute t)).
  Proof.
    intros Fit. induction t as [| | | | |[]| | | | | |]; auto; cbn [program_of substitute eval];
      rewrite ?guard_through, ?value_through, ?weight_through, ?IHt, ?IHt1, ?IHt2; auto.
    rewrite <- meaning_program. symmetry. now apply (meaning_pred (interpret i)), put_is_pred.
  Qed.

  Lemma instance_through i : is_instance i -> loosened = [] -> is_instance (through i (program_of i)).
  Proof.
    intros Det None x. simpl. assert (D : is_det (term_put SDet x) = true).
    { apply put_is_det. now rewrite None. }
    induction (term_put SDet x) as [| | | | |[]| | | | | |]; simpl in *; rewrite ?andb_true_iff in *;
      intuition.
  Qed.
End Substitution.

(** * Variables that are met once *)

(** How often the [det] variable [x] occurs, where an occurrence under iteration counts twice. *)
Fixpoint uses (x : nat) (t : term) : nat :=
  match t with
  | TVariable SDet y => if Nat.eqb y x then 1 else 0
  | TPar p q | TSeq p q | TChoice _ p q => uses x p + uses x q
  | TStar p | TUnroll p _ => 2 * uses x p
  | _ => 0
  end%nat.

Definition setting (I : interpretation) (x : nat) (K : kernel) : interpretation := {|
  pred_for := pred_for I; prog_for := prog_for I; weight_for := weight_for I; value_for := value_for I;
  det_for y n := if Nat.eqb y x then K else det_for I y n
|}.

Definition drawn (g : additive) : kernel := fun a => ret (g a).

Lemma setting_rises I x K : all_rising I -> lawful K -> all_rising (setting I x K).
Proof.
  intros Up L y. split; [|apply Up]. simpl. destruct (Nat.eqb y x); [now apply rising_const|].
  split; apply (Up y).
Qed.

Lemma setting_unused I x K t n : uses x t = O -> meaning (setting I x K) t n = meaning I t n.
Proof.
  induction t as [| | | | |[] y| | | | | |]; auto; cbn [uses meaning]; intros U;
    rewrite ?IHt, ?IHt1, ?IHt2 by lia; auto.
  simpl. now destruct (Nat.eqb y x).
Qed.

Lemma setting_same I x t n : meaning (setting I x (det_for I x n)) t n = meaning I t n.
Proof.
  induction t as [| | | | |[] y| | | | | |]; auto; cbn [meaning]; rewrite ?IHt, ?IHt1, ?IHt2; auto.
  simpl. now destruct (Nat.eqb_spec y x) as [->|].
Qed.

Lemma setting_refines I x K L t n : all_rising I -> lawful K -> lawful L -> refines K L ->
  refines (meaning (setting I x K) t n) (meaning (setting I x L) t n).
Proof.
  intros Up LK LL Below. pose proof (setting_rises I x K Up LK). pose proof (setting_rises I x L Up LL).
  induction t as [| | | | |[] y| | | | | |]; try apply refines_refl; cbn [meaning];
    auto 6 with lawful.
  simpl. destruct (Nat.eqb y x); auto using refines_refl.
Qed.

(** The coins of a variable that is met once can be flipped first. *)
Lemma setting_linear I x K coins t n : is_dist coins -> samples coins K -> (uses x t <= 1)%nat ->
  forall a f, expect (meaning (setting I x K) t n a) f ==
              expect coins (fun g => expect (meaning (setting I x (drawn g)) t n a) f).
Proof.
  intros D S.
  assert (Unused : forall t, uses x t = O -> forall a f, expect (meaning (setting I x K) t n a) f ==
    expect coins (fun g => expect (meaning (setting I x (drawn g)) t n a) f)).
  { intros u U a f. rewrite setting_unused, <- (expect_const coins (expect _ f)) by easy.
    apply expect_ext. intros g. now rewrite setting_unused. }
  assert (Split : forall u v, (u + v <= 1)%nat -> u = O /\ (v <= 1)%nat \/ v = O /\ (u <= 1)%nat) by lia.
  induction t as [| | | | |[] y| | | | | |]; intros U a h; try (apply Unused; simpl in *; lia);
    cbn [uses meaning] in *.
  - simpl. destruct (Nat.eqb y x); [|now rewrite expect_const].
    rewrite (S a h). apply expect_ext. intros g. symmetry. apply expect_ret.
  - setoid_rewrite expect_par. destruct (Split _ _ U) as [[Z One]|[Z One]].
    + rewrite (setting_unused _ _ _ t1), (expect_ext _ _ _ (fun b => IHt2 One a _)), expect_swap by easy.
      apply expect_ext. intros g. now rewrite (setting_unused _ _ _ t1).
    + rewrite (IHt1 One). apply expect_ext. intros g. now rewrite !(setting_unused _ _ _ t2).
  - setoid_rewrite expect_seq. destruct (Split _ _ U) as [[Z One]|[Z One]].
    + rewrite (setting_unused _ _ _ t1), (expect_ext _ _ _ (fun b => IHt2 One b _)), expect_swap by easy.
      apply expect_ext. intros g. now rewrite (setting_unused _ _ _ t1).
    + rewrite (IHt1 One). apply expect_ext. intros g. now rewrite !(setting_unused _ _ _ t2).
  - setoid_rewrite expect_choice. cbn [setting weight_for].
    now rewrite expect_plus, !expect_times, IHt1, IHt2 by lia.
Qed.

Lemma satisfies_by_draws I x p q : all_rising I -> (uses x p <= 1)%nat -> (uses x q <= 1)%nat ->
  (forall g, satisfies (setting I x (drawn g)) (p, q)) -> satisfies I (p, q).
Proof.
  intros Up P R Draws m. cbn [fst snd]. destruct (Up x) as [X _].
  destruct (rising_lawful _ X m) as [_ (coins & D & S)].
  apply capped_trans with (meaning (setting I x (det_for I x m)) q).
  - intros a f F. rewrite <- (setting_same I x p m).
    eapply reaches_le, (reaches_expect coins _ _ (proj1 D) (fun g _ => Draws g m a f F)).
    intros n. cbn [fst snd]. rewrite !(setting_linear I x _ coins _ _ D S) by easy. lra.
  - apply under_levels; auto with lawful. intros k. exists (m + k)%nat.
    rewrite <- (setting_same I x q (m + k)).
    apply refines_trans with (meaning (setting I x (det_for I x m)) q (m + k)).
    + apply rising_refines; [|lia]. apply meaning_rises, setting_rises; auto with lawful.
    + apply setting_refines; auto with lawful arith.
Qed.

(** * The rule *)

Record sequent := { assumed : list inequality; concluded : inequality }.

Definition is_valid (s : sequent) : Prop := forall I, well_sorted I ->
  (forall e, In e (assumed s) -> satisfies I e) -> satisfies I (concluded s).

Definition linear_in (s : sequent) (x : nat) : bool :=
  forallb (fun e => Nat.eqb (uses x (fst e) + uses x (snd e)) 0) (assumed s) &&
  Nat.leb (uses x (fst (concluded s))) 1 && Nat.leb (uses x (snd (concluded s))) 1.

Lemma valid_loosened s l : is_valid s -> forallb (linear_in s) l = true -> forall I (G : functions),
  all_rising I -> (forall x n, ~ In x l -> acts (G x n) (det_for I x n)) ->
  (forall e, In e (assumed s) -> satisfies I e) -> satisfies I (concluded s).
Proof.
  intros V. induction l as [|x l IH]; intros L I G Up Acts Hyps.
  - apply V; auto. split; auto. exists G. auto.
  - apply andb_prop in L as [[[Unused P%Nat.leb_le]%andb_prop R%Nat.leb_le]%andb_prop L].
    destruct (concluded s) as [p q]. apply (satisfies_by_draws I x); auto. intros g.
    apply (IH L _ (fun y n => if Nat.eqb y x then g else G y n)).
    + apply setting_rises, lawful_function; auto; apply g.
    + intros y n Not. simpl. destruct (Nat.eqb_spec y x); [intros a f; apply expect_ret|].
      apply Acts. simpl. intuition.
    + intros e H. rewrite forallb_forall in Unused. generalize (Hyps e H).
      apply Unused, Nat.eqb_eq in H. apply under_alike; intros n; now rewrite setting_unused by lia.
Qed.

Definition may_instantiate (σ : substitution) (s : sequent) : bool :=
  preds_fit σ && forallb (linear_in s) (loosened σ).

Definition instantiate (σ : substitution) (s : sequent) : sequent :=
  {| assumed := map (substitute_both σ) (assumed s); concluded := substitute_both σ (concluded s) |}.

Lemma instance_valid σ s : may_instantiate σ s = true -> is_valid s -> is_valid (instantiate σ s).
Proof.
  intros [Fit Linear]%andb_prop V I [Up [G Acts]] Hyps. apply satisfies_through; auto.
  apply (valid_loosened s _ V Linear _ (fun x => function_of I G (term_put σ SDet x))).
  - intros x. split; now apply meaning_rises.
  - intros x n Not. now apply acts_meaning, put_is_det.
  - intros e H. now apply satisfies_through, Hyps, in_map.
Qed.
