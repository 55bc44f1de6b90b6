(** The inference rules, and the checker of a file's laws. Each step concludes one inequality from
    earlier ones, under a list of assumptions. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Instances Outcomes Kleene Nesting.

(** * Proofs

    Steps and facts are cited by their places, from 0. *)

Inductive rule :=
| RAssume (p q : term)
| RReflexive (p : term)
| RTransitive (a b : nat)
| RPar (a b : nat)
| RSeq (a b : nat)
| RChoice (w : chance) (a b : nat)
| RStar (a : nat)
| RUnroll (a : nat) (k : nat)
| RUnfold (p : term)
| RFold (p : term)
| RInduction (a b : nat)
| RCancel (a : nat)
| RCoupling (p q : term) (moves : list (chance * nat))
| RKleene (p q : term)
| RInstance (a : nat) (σ : substitution) (premises : list nat)
| RLeaf (fact : nat) (reversed : bool).

(** What a checked comparison of two programs shows of them on all inputs, with the two as terms.
    Any other fact shows nothing. *)
Record comparison_fact := {
  fact_programs : program * program;
  fact_terms : inequality;
  fact_below : option bool;
  fact_above : option bool
}.

Definition is_verdict (verdict : option bool) (P : Prop) : Prop :=
  match verdict with Some true => P | Some false => ~ P | None => True end.

Definition fact_is_true (c : comparison_fact) : Prop :=
  let (p, q) := fact_programs c in is_verdict (fact_below c) (p ≼ q) /\ is_verdict (fact_above c) (q ≼ p).

Inductive justification :=
| BySteps (steps : list nat)
| ByCounterexample (σ : substitution) (hypotheses : list nat) (fact : nat).

(** * The checker *)

Local Notation "'given' x <- e ; k" := (match e with Some x => k | None => None end)
  (at level 200, x pattern, e at level 100).

Definition provided {A} (condition : bool) (a : A) : option A := if condition then Some a else None.

Fixpoint cite_all {A} (l : list A) (places : list nat) : option (list A) :=
  match places with
  | [] => Some []
  | i :: places => given a <- nth_error l i; given rest <- cite_all l places; Some (a :: rest)
  end.

Definition among (l : list inequality) (e : inequality) : bool := yes (in_dec inequality_dec e l).

Definition unfolding (t : term) : option term :=
  match t with
  | TStar p => Some (TPar TSkip (TSeq p t))
  | TUnroll _ O => Some TSkip
  | TUnroll p (S k) => Some (TPar TSkip (TSeq p (TUnroll p k)))
  | _ => None
  end.

Definition by_induction (commutes closed : inequality) : option inequality :=
  match commutes, closed with
  | (TSeq d p, TSeq q _), (TPar (TSeq _ e) _, x) =>
      provided (yes (inequality_dec commutes (TSeq d p, TSeq q d)) &&
                yes (inequality_dec closed (TPar (TSeq d e) (TSeq q x), x)) && is_det d && is_det e)
               (TSeq d (TSeq (TStar p) e), x)
  | _, _ => None
  end.

Definition by_cancelling (mixed : inequality) : option inequality :=
  match mixed with
  | (TChoice (WConstant r) p s, TChoice _ q _ as upper) =>
      provided (yes (term_dec upper (TChoice (WConstant r) q s)) && exceeds 0 (weight r)) (p, q)
  | _ => None
  end.

Definition premises_of (r : rule) : list nat :=
  match r with
  | RTransitive a b | RPar a b | RSeq a b | RChoice _ a b | RInduction a b => [a; b]
  | RStar a | RUnroll a _ | RCancel a => [a]
  | RCoupling _ _ moves => map snd moves
  | RInstance _ _ premises => premises
  | _ => []
  end.

Section Checker.
  Variables (fuel : nat) (facts : list (option comparison_fact)).

  (** An inequality that a fact decides, and whether it holds. *)
  Definition verdict_of (fact : nat) (reversed : bool) : option (inequality * bool) :=
    given found <- nth_error facts fact; given c <- found;
    given holds <- (if reversed then fact_above c else fact_below c);
    let (p, q) := fact_terms c in
    provided (is_term_of p (fst (fact_programs c)) && is_term_of q (snd (fact_programs c)))
             (if reversed then (q, p) else (p, q), holds).

  (** What a rule that assumes nothing of its own concludes from its premises. *)
  Definition conclusion_of (r : rule) (premises : list inequality) : option inequality :=
    match r, premises with
    | RReflexive p, _ => Some (p, p)
    | RTransitive _ _, [(p, q); (q', s)] => provided (yes (term_dec q q')) (p, s)
    | RPar _ _, [(p, p'); (q, q')] => Some (TPar p q, TPar p' q')
    | RSeq _ _, [(p, p'); (q, q')] => Some (TSeq p q, TSeq p' q')
    | RChoice w _ _, [(p, p'); (q, q')] => Some (TChoice w p q, TChoice w p' q')
    | RStar _, [(p, p')] => Some (TStar p, TStar p')
    | RUnroll _ k, [(p, p')] => Some (TUnroll p k, TUnroll p' k)
    | RUnfold p, _ => given q <- unfolding p; Some (p, q)
    | RFold p, _ => given q <- unfolding p; Some (q, p)
    | RInduction _ _, [commutes; closed] => by_induction commutes closed
    | RCancel _, [mixed] => by_cancelling mixed
    | RCoupling p q moves, _ => provided (check_moves (p, q) (combine (map fst moves) premises)) (p, q)
    | RKleene p q, _ => provided (check_kleene fuel p q) (p, q)
    | RLeaf fact reversed, _ => given (e, holds) <- verdict_of fact reversed; provided holds e
    | _, _ => None
    end.

  Definition infer (earlier : list sequent) (r : rule) : option sequent :=
    given cited <- cite_all earlier (premises_of r);
    let premises := map concluded cited in
    let sequent own e :=
      {| assumed := nodup inequality_dec (own ++ flat_map assumed cited); concluded := e |} in
    match r with
    | RAssume p q => Some (sequent [(p, q)] (p, q))
    | RInstance a σ _ =>
        given lemma <- nth_error earlier a;
        let s := instantiate σ lemma in
        provided (may_instantiate σ lemma)
                 (sequent (filter (fun e => negb (among premises e)) (assumed s)) (concluded s))
    | _ => given e <- conclusion_of r premises; Some (sequent [] e)
    end.

  Fixpoint derive (earlier : list sequent) (rules : list rule) : option (list sequent) :=
    match rules with
    | [] => Some earlier
    | r :: rules => given s <- infer earlier r; derive (earlier ++ [s]) rules
    end.

  Definition hypotheses_of (l : law) : list inequality := flat_map inequalities (law_hypotheses l).

  Definition refutes (fact : nat) (goals : list inequality) (reversed : bool) : bool :=
    match verdict_of fact reversed with Some (e, false) => among goals e | _ => false end.

  (** The law is true, or is false, as [holds] says. *)
  Definition establishes (derived : list sequent) (l : law) (holds : bool) (j : justification) : bool :=
    match holds, j with
    | true, BySteps steps =>
        match cite_all derived steps with
        | Some cited =>
            yes (list_eq_dec inequality_dec (map concluded cited) (inequalities (law_conclusion l))) &&
            forallb (among (hypotheses_of l)) (flat_map assumed cited)
        | None => false
        end
    | false, ByCounterexample σ steps fact =>
        match cite_all derived steps, loosened σ with
        | Some cited, [] =>
            preds_fit σ && forallb (among []) (flat_map assumed cited) &&
            forallb (among (map concluded cited)) (map (substitute_both σ) (hypotheses_of l)) &&
            existsb (refutes fact (map (substitute_both σ) (inequalities (law_conclusion l)))) [false; true]
        | _, _ => false
        end
    | _, _ => false
    end.

  Definition check_laws (rules : list rule) (laws : list (law * bool * justification)) : bool :=
    match derive [] rules with
    | Some derived => forallb (fun '(l, holds, j) => establishes derived l holds j) laws
    | None => false
    end.

  (** * Soundness *)

  Hypothesis facts_true : forall c, In (Some c) facts -> fact_is_true c.

  Lemma provided_some {A} b (x y : A) : provided b x = Some y -> b = true /\ x = y.
  Proof. destruct b; now intros [=]. Qed.

  Lemma cite_all_incl {A} (l : list A) places : forall cited, cite_all l places = Some cited -> incl cited l.
  Proof.
    induction places as [|i places IH]; simpl; intros cited; [now intros [= <-]|].
    destruct (nth_error l i) eqn:N, (cite_all l places); intros [= <-].
    eauto using incl_cons, nth_error_In.
  Qed.

  Lemma verdict_sound fact reversed e holds I :
    verdict_of fact reversed = Some (e, holds) -> is_verdict (Some holds) (satisfies I e).
  Proof.
    unfold verdict_of. destruct (nth_error facts fact) as [[c|]|] eqn:N; try easy.
    apply nth_error_In, facts_true in N. unfold fact_is_true in N.
    destruct (if reversed then fact_above c else _) as [b|] eqn:V; [|easy].
    destruct (fact_terms c) as [t u], (fact_programs c) as [p q], N as [Below Above].
    intros [[T U]%andb_prop [= <- <-]]%provided_some.
    destruct reversed; rewrite V in *; [revert Above | revert Below]; destruct b; simpl;
      rewrite satisfies_programs by (intros n; apply is_term_of_means; eassumption); auto.
  Qed.

  Lemma unfolding_sound I p q : all_rising I -> unfolding p = Some q ->
    satisfies I (p, q) /\ satisfies I (q, p).
  Proof.
    intros Up. destruct p as [| | | | | | | | | |p|p [|k]]; intros [= <-]; split.
    - apply (star_unfolds (meaning I p)); auto with lawful.
    - apply (star_folds (meaning I p)); auto with lawful.
    - apply (under_refl (meaning I TSkip)); auto with lawful.
    - apply (under_refl (meaning I TSkip)); auto with lawful.
    - apply (under_refl (meaning I (TUnroll p (S k)))); auto with lawful.
    - apply (under_refl (meaning I (TUnroll p (S k)))); auto with lawful.
  Qed.

  Lemma induction_sound I a b e : well_sorted I -> by_induction a b = Some e ->
    satisfies I a -> satisfies I b -> satisfies I e.
  Proof.
    intros W. pose proof (proj1 W). unfold by_induction.
    destruct a as [[| | | | | | | |d p| | |] u]; try easy. destruct u as [| | | | | | | |q d'| | |]; try easy.
    destruct b as [[| | | | | | |[| | | | | | | |d'' t| | |] round| | | |] x]; try easy.
    intros [[[[->%yes_iff ->%yes_iff]%andb_prop D]%andb_prop T]%andb_prop <-]%provided_some.
    apply (star_induction (meaning I d) (meaning I t) (meaning I p) (meaning I q) (meaning I x));
      auto using det_is_certain with lawful.
  Qed.

  Lemma cancelling_sound I a e : all_rising I -> by_cancelling a = Some e -> satisfies I a -> satisfies I e.
  Proof.
    intros Up. destruct a as [[| | | | | | | | |[r| | |] p s| |] u]; try easy.
    destruct u as [| | | | | | | | |w q s'| |]; try easy.
    intros [[->%yes_iff R%exceeds_iff]%andb_prop <-]%provided_some.
    apply (choice_cancels r (meaning I p) (meaning I q) (meaning I s)); auto with lawful.
  Qed.

  Lemma conclusion_sound I r premises e : well_sorted I -> conclusion_of r premises = Some e ->
    Forall (satisfies I) premises -> satisfies I e.
  Proof.
    intros W C All. pose proof (proj1 W) as Up. destruct r; try easy; cbn [conclusion_of] in C.
    2-7, 10, 11: destruct All as [|[p p'] ? A [|[q q'] ? B []]]; try easy.
    - injection C as <-. apply under_refl; auto with lawful.
    - apply provided_some in C as [<-%yes_iff <-]. exact (under_trans _ _ _ A B).
    - injection C as <-. intros m. apply (capped_par _ _ (meaning I p') (meaning I q'));
        try apply A; try apply B; auto with lawful.
    - injection C as <-. intros m. apply (capped_seq _ _ (meaning I p') (meaning I q'));
        try apply A; try apply B; auto with lawful.
    - injection C as <-. intros m. exact (capped_choice _ _ _ _ _ (A m) (B m)).
    - injection C as <-. intros m. apply (capped_star m _ (meaning I p')); try apply A; auto with lawful.
    - injection C as <-. intros m. apply (capped_unroll k _ (meaning I p')); try apply A; auto with lawful.
    - now apply (induction_sound I _ _ _ W C).
    - now apply (cancelling_sound I _ _ Up C).
    - destruct (unfolding p) eqn:U; [|easy]. injection C as <-. now apply (unfolding_sound I) in U.
    - destruct (unfolding p) eqn:U; [|easy]. injection C as <-. now apply (unfolding_sound I) in U.
    - apply provided_some in C as [C <-]. apply (moves_sound I _ _ C). rewrite Forall_forall in All.
      intros [w x] H%in_combine_r. auto.
    - apply provided_some in C as [C <-]. now apply (kleene_sound fuel).
    - destruct (verdict_of _ _) as [[x holds]|] eqn:V; [|easy]. apply provided_some in C as [-> <-].
      exact (verdict_sound _ _ _ _ I V).
  Qed.

  Lemma cited_hold I cited : well_sorted I -> (forall s, In s cited -> is_valid s) ->
    (forall e, In e (flat_map assumed cited) -> satisfies I e) ->
    forall e, In e (map concluded cited) -> satisfies I e.
  Proof.
    intros W Valid Hyps e (s & <- & H)%in_map_iff. apply Valid; auto. intros x X.
    apply Hyps, in_flat_map. eauto.
  Qed.

  Lemma infer_valid earlier r s :
    (forall s, In s earlier -> is_valid s) -> infer earlier r = Some s -> is_valid s.
  Proof.
    intros Valid. unfold infer. destruct (cite_all _ _) as [cited|] eqn:C; [|easy].
    apply cite_all_incl in C. cbv zeta.
    assert (Use : forall own e, (forall I, well_sorted I -> (forall x, In x own -> satisfies I x) ->
        (forall x, In x (map concluded cited) -> satisfies I x) -> satisfies I e) ->
      is_valid {| assumed := nodup inequality_dec (own ++ flat_map assumed cited); concluded := e |}).
    { intros own e H I W Hyps. cbn [assumed] in Hyps. setoid_rewrite nodup_In in Hyps.
      apply H; [| |apply cited_hold]; auto using in_or_app. }
    destruct r;
      try (destruct (conclusion_of _ _) eqn:E; intros [= <-]; apply (Use []); intros I W _ Premises;
           now apply (conclusion_sound I _ _ _ W E), Forall_forall).
    - intros [= <-]. apply (Use [(p, q)]). intros I _ Own _. apply Own. now left.
    - destruct (nth_error earlier a) as [lemma|] eqn:N; [|easy]. intros [May <-]%provided_some.
      apply Use. intros I W Own Premises. apply nth_error_In, Valid, (instance_valid σ _ May) in N.
      apply N; auto. intros e H. destruct (among (map concluded cited) e) eqn:A.
      + now apply yes_iff, Premises in A.
      + apply Own, filter_In. now rewrite A.
  Qed.

  Lemma derive_valid rules derived : forall earlier, (forall s, In s earlier -> is_valid s) ->
    derive earlier rules = Some derived -> forall s, In s derived -> is_valid s.
  Proof.
    induction rules as [|r rules IH]; simpl; intros earlier Valid; [now intros [= <-]|].
    destruct (infer earlier r) eqn:S; [|easy]. apply IH. intros x [|[<-|[]]]%in_app_or; auto.
    now apply (infer_valid earlier r).
  Qed.

  (** Each step is true of all programs. *)
  Lemma derived_true rules derived s i : derive [] rules = Some derived -> In s derived -> is_instance i ->
    (forall p q, In (p, q) (assumed s) -> program_of i p ≼ program_of i q) ->
    program_of i (fst (concluded s)) ≼ program_of i (snd (concluded s)).
  Proof.
    intros D S W%instance_well_sorted Hyps. apply satisfies_instance. rewrite <- surjective_pairing.
    apply (derive_valid rules derived []); try easy. intros [p q] H. now apply satisfies_instance, Hyps.
  Qed.

  Lemma proved_sound derived l j : (forall s, In s derived -> is_valid s) ->
    establishes derived l true j = true -> law_is_true l.
  Proof.
    intros Valid. destruct j as [steps|]; [simpl|easy].
    destruct (cite_all _ _) as [cited|] eqn:C; [apply cite_all_incl in C|easy].
    intros [Goals%yes_iff Granted]%andb_prop i W%instance_well_sorted Hyps p q H.
    apply satisfies_instance, (cited_hold _ cited); auto; [|now rewrite Goals].
    rewrite forallb_forall in Granted. intros [t u] (c & In & E)%Granted%yes_iff%in_flat_map.
    now apply satisfies_instance, (Hyps c).
  Qed.

  (** The variables that a counterexample leaves may be anything. *)
  Let plain : assignment program :=
    Build_assignment _ (fun _ => Skip) (fun _ => Dup) (fun _ => Dup)
                     (fun _ => Build_probability 1 eq_refl) (fun _ => O).

  Lemma refuted_sound derived l j : (forall s, In s derived -> is_valid s) ->
    establishes derived l false j = true -> exists i, is_instance i /\
      (forall c, In c (law_hypotheses l) -> claim_holds i c) /\ ~ claim_holds i (law_conclusion l).
  Proof.
    intros Valid. destruct j as [|σ steps fact]; [easy|]. cbn [establishes].
    destruct (cite_all _ _) as [cited|] eqn:C; [apply cite_all_incl in C|easy].
    destruct (loosened σ) eqn:Strict; [|easy].
    intros [[[Fit Outright]%andb_prop Shown]%andb_prop (reversed & _ & R)%existsb_exists]%andb_prop.
    rewrite forallb_forall in Outright, Shown. assert (Plain : is_instance plain) by easy.
    set (i := through σ plain (program_of plain)).
    assert (Put : forall p q, satisfies (interpret plain) (substitute_both σ (p, q)) <->
                              program_of i p ≼ program_of i q).
    { intros p q. apply satisfies_programs; intros n; unfold i;
        now rewrite meaning_program, program_through. }
    exists i. repeat split; [now apply instance_through | |].
    - intros c H p q E. apply Put, (cited_hold _ cited); auto using instance_well_sorted.
      + now intros e []%Outright%yes_iff.
      + eapply yes_iff, Shown, in_map, in_flat_map. eauto.
    - intros Holds. unfold refutes in R. destruct (verdict_of _ _) as [[e []]|] eqn:V; try easy.
      apply yes_iff, in_map_iff in R as ([p q] & <- & H).
      now apply (verdict_sound _ _ _ _ (interpret plain) V), Put, Holds.
  Qed.

  Lemma laws_sound rules laws l holds j : check_laws rules laws = true -> In (l, holds, j) laws ->
    if holds then law_is_true l else ~ law_is_true l.
  Proof.
    unfold check_laws. destruct (derive [] rules) as [derived|] eqn:D; [|easy].
    pose proof (derive_valid rules derived [] ltac:(easy) D) as Valid.
    rewrite forallb_forall. intros All E%All. destruct holds; [eapply proved_sound; eassumption|].
    apply refuted_sound in E as (i & W & Hyps & Fails); auto.
  Qed.
End Checker.

(** * The checker at work

    [p <= p & q] is an instance of a law without choice. [p & p <= p] is not. *)
Section Examples.
  Let d := TVariable SDet.
  Let p := TVariable SProg.
  Let any_programs := Build_substitution [] [(O, p O); (1%nat, p 1)] [] [] [].
  Let proves lemma conclusion := check_laws 100 []
    [RKleene (fst lemma) (snd lemma); RInstance O any_programs []]
    [(Build_law [] (Build_claim (fst conclusion) (snd conclusion) false), true, BySteps [1%nat])].

  Example letters_used_once : proves (d O, TPar (d O) (d 1)) (p O, TPar (p O) (p 1)) = true.
  Proof. now vm_compute. Qed.

  Example letter_used_twice : proves (TPar (d O) (d O), d O) (TPar (p O) (p O), p O) = false.
  Proof. now vm_compute. Qed.
End Examples.
