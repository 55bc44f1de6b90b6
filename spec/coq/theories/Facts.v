(** Statements about single programs and distributions: what each says, and its checker. *)

From ProbNetKAT Require Export Compare Arguments Network Expect.

(** * Statements *)

(** How two programs compare. [None] claims nothing of a direction. *)
Record comparison_claim := {
  left_program : program;
  right_program : program;
  per_packet : bool;
  compared_scope : scope;
  left_below : option bool;
  right_below : option bool
}.

Inductive fact :=
| SOrder (mu nu : dist set) (holds : bool)
| SEval (p : program) (input : set) (depth max_len : option nat) (result : dist set)
| SCompare (s : comparison_claim)
| SCensus (s : census)
| SMeasure (s : measure)
| SExpect (s : expectations)
| SNetwork (s : network).

(** An order that holds does so within the scope. One that fails does so at full length. *)
Definition direction_is_true (s : comparison_claim) (p q : program) (holds : option bool) : Prop :=
  let covered a := per_packet s = true -> exists h, a = only h in
  match holds with
  | Some true => forall a, covered a -> below_in (compared_scope s) p q a
  | Some false => exists a, covered a /\
      ~ below_in {| longest := None; ignored := ignored (compared_scope s) |} p q a
  | None => True
  end.

Definition is_true_fact (s : fact) : Prop :=
  match s with
  | SOrder mu nu holds => is_dist mu /\ is_dist nu /\ if holds then mu ⊑ nu else ~ mu ⊑ nu
  | SEval p a (Some n) max_len result => result ≡ push (clip max_len) (eval n p a)
  | SEval p a None max_len result =>
      let approximant n := push (clip max_len) (eval n p a) in
      converges approximant result /\ is_supremum approximant result
  | SCompare s =>
      direction_is_true s (left_program s) (right_program s) (left_below s) /\
      direction_is_true s (right_program s) (left_program s) (right_below s)
  | SCensus s => census_is_true s
  | SMeasure s => measure_is_true s
  | SExpect s => expectations_are_true s
  | SNetwork s => network_is_true s
  end.

(** * Proofs *)

(** For or against one direction of a comparison, by evaluation on every packet. *)
Inductive evidence :=
| ByCouplings (fresh : field -> value) (moves : set -> dist (set * set))
| ByRefutation (input : set) (generators : list set).

Inductive grounds :=
| POrder (proof : order_proof)
| PLoops (loops : loop_proof)
| PArguments (fuel : nat) (below above : option order_argument)
| PComparison (hint : hints) (below above : evidence)
| PWalk (listing : list walk_state)
| PNested (listing : list walk_state) (hint : hints)
| PEndless (listing : list walk_state).

(** * The checker *)

Definition check_evidence (s : comparison_claim) hint p q (holds : option bool) (e : evidence) :
  bool :=
  let max_len := longest (compared_scope s) in
  is_empty (ignored (compared_scope s)) &&
  match holds, e with
  | Some true, ByCouplings fresh moves =>
      if per_packet s then check_packets_below fresh max_len hint p q moves
      else check_program_below fresh max_len hint p q (moves (deciding_for fresh p q))
  | Some false, ByRefutation a generators =>
      (negb (per_packet s) || Nat.eqb (size a) 1) &&
      check_program_not_below max_len hint p q a generators
  | _, _ => false
  end.

Definition check_direction (s : comparison_claim) fuel p q (holds : option bool)
  (why : option order_argument) : bool :=
  match holds, why with
  | Some holds, Some why =>
      match check_argument fuel (per_packet s) (compared_scope s) p q why with
      | Some shown => Bool.eqb shown holds
      | None => false
      end
  | None, None => true
  | _, _ => false
  end.

Definition check_fact (s : fact) (why : grounds) : bool :=
  match s, why with
  | SOrder mu nu holds, POrder proof => check_order mu nu holds proof
  | SEval p a depth max_len result, PLoops (Chains hint) => check_eval max_len depth hint p a result
  | SEval p a None None result, PLoops (ChainsUpTo fuel max_len hint) =>
      check_bounded fuel max_len hint p a result
  | SCompare s, PArguments fuel below above =>
      check_direction s fuel (left_program s) (right_program s) (left_below s) below &&
      check_direction s fuel (right_program s) (left_program s) (right_below s) above
  | SCompare s, PComparison hint below above =>
      check_evidence s hint (left_program s) (right_program s) (left_below s) below &&
      check_evidence s hint (right_program s) (left_program s) (right_below s) above
  | SCensus s, PWalk listing => check_census s listing
  | SMeasure s, PLoops loops => check_measure s loops
  | SExpect s, PLoops loops => check_by_loops s loops
  | SExpect s, PWalk listing => check_by_walk s listing
  | SExpect s, PNested listing hint => check_by_nested s listing hint
  | SExpect s, PEndless listing => check_by_endless s listing
  | SNetwork s, PWalk listing => check_network s listing
  | _, _ => false
  end.

(** * Soundness *)

Lemma check_evidence_sound s hint p q holds e :
  check_evidence s hint p q holds e = true -> direction_is_true s p q holds.
Proof.
  unfold check_evidence, direction_is_true. destruct (compared_scope s) as [L [|]]; [|easy].
  cbn [longest ignored is_empty andb]. destruct holds as [[|]|], e as [fresh moves|a generators];
    try easy.
  - intros C a One. apply limit_below_iff. destruct (per_packet s); [|eapply program_below_sound, C].
    destruct (One eq_refl) as [h ->]. eapply packets_below_sound, C.
  - intros [One C%program_not_below_sound]%andb_prop. exists a. rewrite limit_below_iff in C.
    split; [|exact C]. intros Single. rewrite Single in One. apply Nat.eqb_eq in One.
    destruct (at_most_one a) as [->|]; auto; now rewrite ?One.
Qed.

Lemma check_direction_sound s fuel p q holds why :
  check_direction s fuel p q holds why = true -> direction_is_true s p q holds.
Proof.
  destruct holds as [holds|], why as [why|]; try easy. cbn [check_direction].
  destruct (check_argument _ _ _ _ _ _) as [shown|] eqn:C; [|easy]. intros ->%eqb_prop.
  apply argument_sound in C. now destruct holds.
Qed.

Lemma limit_is_true L p a result : is_limit (fun n => push (clip L) (eval n p a)) result ->
  is_true_fact (SEval p a None L result).
Proof.
  split; [|now apply limit_is_supremum]. apply limit_converges; auto. intros n.
  apply push_is_dist, lawful_eval.
Qed.

Lemma check_fact_sound s why : check_fact s why = true -> is_true_fact s.
Proof.
  destruct s as [|p a depth max_len result| | | | |], why; cbn [check_fact];
    try discriminate; try (destruct depth, max_len; discriminate).
  - apply check_order_sound.
  - destruct loops.
    + destruct depth, max_len; intros C%check_eval_sound; try exact C; now apply limit_is_true.
    + destruct depth, max_len; try discriminate. intros C%bounded_sound.
      eapply limit_is_true, is_limit_same, C. intros n. symmetry. apply push_clip_none.
  - now intros [Below%check_direction_sound Above%check_direction_sound]%andb_prop.
  - now intros [Below%check_evidence_sound Above%check_evidence_sound]%andb_prop.
  - apply check_census_sound.
  - apply check_measure_sound.
  - apply check_by_loops_sound.
  - apply check_by_walk_sound.
  - apply check_by_nested_sound.
  - apply check_by_endless_sound.
  - apply check_network_sound.
Qed.
