(** Certificates of every kind: what each states, and the checker that [spec/coq/verify] runs. *)

From ProbNetKAT Require Export Logic Choices Facts.

(** * Statements *)

Inductive finding := Proved (l : law) | Refuted (l : law) | Found (s : fact).

(** One fact, or the findings on the theorems of a file. A name is a number, and means nothing. *)
Inductive assertion := OneFact (s : fact) | Theory (theorems : list (nat * finding)).

Definition is_true_finding (f : finding) : Prop :=
  match f with
  | Proved l => law_is_true l
  | Refuted l => ~ law_is_true l
  | Found s => is_true_fact s
  end.

Definition is_true_assertion (s : assertion) : Prop :=
  match s with
  | OneFact s => is_true_fact s
  | Theory theorems => Forall (fun t => is_true_finding (snd t)) theorems
  end.

(** * Proofs *)

(** A fact that steps may cite. For a comparison, [cited_as] has its sides with their choices nested
    as in a term, and those terms. *)
Record cited_fact := {
  cited : fact;
  cited_grounds : grounds;
  cited_as : option (program * program * inequality)
}.

Inductive finding_proof := OfLaw (j : justification) | OfFact (why : grounds).

Inductive proof_of_assertion :=
| Directly (why : grounds)
| Derived (fuel : nat) (facts : list (option cited_fact)) (steps : list rule)
    (reasons : list finding_proof).

(** * The checker *)

(** An order that fails in any scope fails outright. One that holds may do so only there. *)
Definition outright (s : comparison_claim) (holds : option bool) : option bool :=
  let is_whole :=
    negb (per_packet s || accepted (longest (compared_scope s))) &&
    is_empty (ignored (compared_scope s)) in
  match holds with Some true => if is_whole then holds else None | _ => holds end.

Definition consequence (fuel : nat) (c : option cited_fact) : option comparison_fact :=
  match c with
  | Some {| cited := SCompare s; cited_as := Some (p, q, sides) |} =>
      if same_up_to_choices fuel (left_program s) p && same_up_to_choices fuel (right_program s) q
      then Some (Build_comparison_fact (p, q) sides (outright s (left_below s))
        (outright s (right_below s)))
      else None
  | _ => None
  end.

Definition laws_among (pairs : list (nat * finding * finding_proof)) :
  list (law * bool * justification) :=
  flat_map (fun pair => match pair with
                        | (_, Proved l, OfLaw j) => [(l, true, j)]
                        | (_, Refuted l, OfLaw j) => [(l, false, j)]
                        | _ => []
                        end) pairs.

(** A fact is checked here, and a law with the steps. *)
Definition reason_fits (t : nat * finding) (reason : finding_proof) : bool :=
  match snd t, reason with
  | Found s, OfFact why => check_fact s why
  | (Proved _ | Refuted _), OfLaw _ => true
  | _, _ => false
  end.

Definition check_cited (c : option cited_fact) : bool :=
  match c with Some c => check_fact (cited c) (cited_grounds c) | None => true end.

Definition check_assertion (s : assertion) (proof : proof_of_assertion) : bool :=
  match s, proof with
  | OneFact s, Directly why => check_fact s why
  | Theory theorems, Derived fuel facts steps reasons =>
      forallb check_cited facts && all2 reason_fits theorems reasons &&
      check_laws fuel (map (consequence fuel) facts) steps (laws_among (combine theorems reasons))
  | _, _ => false
  end.

(** A certificate makes one assertion, or with the kind [all] several. *)
Definition check_certificate (assertions : list assertion) (proofs : list proof_of_assertion) :
  bool :=
  negb (is_empty assertions) && all2 check_assertion assertions proofs.

(** * Soundness *)

Lemma outright_sound s p q holds : direction_is_true s p q holds ->
  is_verdict (outright s holds) (p ≼ q).
Proof.
  unfold direction_is_true, outright. destruct holds as [[|]|]; [| |easy].
  - destruct (per_packet s), (compared_scope s) as [[|] [|]]; try easy. intros Below.
    apply program_below_whole. intros a. now apply Below.
  - intros (a & _ & Fails) Below. apply Fails, below_in_any_scope, Below.
Qed.

Lemma same_order fuel p p' q q' : same_up_to_choices fuel p p' = true ->
  same_up_to_choices fuel q q' = true ->
  forall holds, is_verdict holds (p ≼ q) -> is_verdict holds (p' ≼ q').
Proof.
  intros P R. enough (p ≼ q <-> p' ≼ q') by (intros [[|]|]; simpl; tauto).
  pose proof (fun n => same_up_to_choices_sound n _ _ _ P) as SP.
  pose proof (fun n => same_up_to_choices_sound n _ _ _ R) as SR.
  split; intros B a; generalize (B a); apply (sup_below_image (fun b => b)); auto; intros n f;
    first [apply (SP n a f) | apply (SR n a f) | symmetry; apply (SP n a f) |
      symmetry; apply (SR n a f)].
Qed.

Lemma consequence_sound fuel c found : is_true_fact (cited c) ->
  consequence fuel (Some c) = Some found -> fact_is_true found.
Proof.
  destruct c as [[| |s| | | |] why [[[p q] sides]|]]; try discriminate.
  cbn [consequence cited is_true_fact].
  intros [Below%outright_sound Above%outright_sound]. destruct (_ && _) eqn:Same; intros [= <-].
  apply andb_prop in Same as [P R]. split; eapply same_order; eassumption.
Qed.

Lemma check_assertion_sound s proof : check_assertion s proof = true -> is_true_assertion s.
Proof.
  destruct s as [s|theorems], proof as [why|fuel facts steps reasons]; try discriminate;
    [apply check_fact_sound|].
  intros [[Facts Fit]%andb_prop Laws]%andb_prop. rewrite forallb_forall in Facts.
  assert (Verdicts : forall l holds j, In (l, holds, j) (laws_among (combine theorems reasons)) ->
    if holds : bool then law_is_true l else ~ law_is_true l).
  { intros l holds j. eapply laws_sound, Laws. intros found ([c|] & C & I%Facts)%in_map_iff; [|easy].
    eapply consequence_sound, C. eapply check_fact_sound, I. }
  clear - Fit Verdicts. revert reasons Fit Verdicts.
  induction theorems as [|[name f] l IH]; intros [|reason reasons]; try discriminate; [constructor|].
  intros [Here Rest]%andb_prop Verdicts. constructor.
  - destruct f as [x|x|x], reason as [j|why]; try discriminate;
      [apply (Verdicts x true j); now left | apply (Verdicts x false j); now left |
        now apply (check_fact_sound x why)].
  - apply (IH reasons Rest). intros x holds j I. apply (Verdicts x holds j), in_or_app. now right.
Qed.

Lemma check_certificate_sound assertions proofs :
  check_certificate assertions proofs = true -> Forall is_true_assertion assertions.
Proof.
  intros [_ C]%andb_prop. apply (all2_sound _ (fun s _ => is_true_assertion s)) in C;
    [induction C; auto|].
  intros s why _. apply check_assertion_sound.
Qed.
