(** The rule for a view of an output distribution: all of it, μ|b, a marginal, or its transform.

    The checker keeps only as much of each history as the view can see. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Simulation Census.

(** The n-th approximant of [p] on a distribution of inputs, restricted to [max_len]. *)
Definition output_law (max_len : option nat) (p : program) (input : dist set) (n : nat) : dist set :=
  push (clip max_len) (input >>= eval n p).

(** * Evaluating as far as a function sees *)

Inductive sight := SeesHeads | SeesShort (k : nat) | SeesAll.

Definition in_sight (s : sight) (a : set) : set :=
  match s with SeesHeads => heads_of a | SeesShort k => clip (Some k) a | SeesAll => a end.

Definition sees (s : sight) (f : set -> Q) : Prop := forall a, f (in_sight s a) == f a.

Definition sight_of (histories : list history) : sight := SeesShort (list_max (map len histories)).

(** The chains of a program's loops. With a length that no output exceeds, a plain limit is
    evaluated up to that length. *)
Inductive loop_proof := Chains (hint : hints) | ChainsUpTo (fuel longest_output : nat) (hint : hints).

Definition evaluate (max_len depth : option nat) (loops : loop_proof) (p : program) (a : set) :
  option (dist set) :=
  match loops, max_len, depth with
  | ChainsUpTo fuel k hint, None, None =>
      do mu <- certify (Some k) None hint p a;
      if check_bounded fuel k hint p a mu then Some mu else None
  | (Chains hint | ChainsUpTo _ _ hint), _, _ => certify max_len depth hint p a
  end.

Definition law_in_sight (s : sight) depth max_len (loops : loop_proof) p (input : dist set) :
  option (dist set) :=
  option_map compact (gather input
    match s, max_len with
    | SeesHeads, None => fun a => evaluate None depth loops (replace_dup (Filter Skip) p) (heads_of a)
    | SeesShort k, Some l => evaluate (Some (Nat.min k l)) depth loops p
    | SeesShort k, None => evaluate (Some k) depth loops p
    | _, _ => evaluate max_len depth loops p
    end).

Lemma certify_attains L depth hint p a mu f : certify L depth hint p a = Some mu ->
  attains depth (fun n => expect (eval n p a) (fun b => f (clip L b))) (expect mu f).
Proof.
  destruct depth as [n|].
  - destruct (certify_approximant L n hint p a) as (nu & -> & Same). intros [= <-]. cbn [attains].
    now rewrite (Same f), expect_push.
  - intros C%certify_limit.
    apply (limit_of_any_query _ _ f) in C; [|intros; apply push_is_dist, lawful_eval].
    apply (attains_ext None _ _ _ _ C); [|easy]. intros n. now rewrite expect_push.
Qed.

Lemma evaluate_attains L depth loops p a mu f : evaluate L depth loops p a = Some mu ->
  attains depth (fun n => expect (eval n p a) (fun b => f (clip L b))) (expect mu f).
Proof.
  destruct loops, L, depth; try apply certify_attains. cbn [evaluate].
  destruct (certify _ _ _ _ _); [|easy]. destruct (check_bounded _ _ _ _ _ _) eqn:C; intros [= <-].
  apply bounded_sound, (limit_of_any_query _ _ f) in C; [|intros; apply lawful_eval].
  apply (attains_ext None _ _ _ _ C); [|easy]. intros n. apply expect_ext. intros b.
  now rewrite clip_none.
Qed.

Lemma clip_twice k L a :
  clip (Some k) (clip L a) = clip (Some match L with Some l => Nat.min k l | None => k end) a.
Proof.
  destruct L as [l|]; [|now rewrite clip_none]. apply set_ext. intros h. unfold clip, fits.
  rewrite !mem_select. apply eq_true_iff_eq. rewrite !andb_true_iff, !Nat.leb_le. intuition lia.
Qed.

Lemma law_in_sight_sound s depth L loops p input mu f :
  law_in_sight s depth L loops p input = Some mu -> sees s f ->
  attains depth (fun n => expect (output_law L p input n) f) (expect mu f).
Proof.
  unfold law_in_sight, output_law. destruct (gather _ _) eqn:G; intros [= <-] Sees.
  apply gather_some in G as [-> All].
  eapply attains_ext;
    [apply (attains_expect depth input (fun n a => expect (eval n p a) (fun b => f (clip L b)))) | |];
    [|intros n; now rewrite expect_push, expect_bind |
      rewrite (compact_same _ f); apply expect_spread].
  intros a C%All.
  destruct s, L; apply (evaluate_attains _ _ _ _ _ _ f) in C; auto; apply (attains_ext _ _ _ _ _ C);
    try easy; intros m.
  1: rewrite (ignores_tails m p a _).
  all: apply expect_ext; intros b; rewrite <- (Sees (clip _ b)) at 1; cbn [in_sight];
    now rewrite ?clip_twice, ?clip_none.
Qed.

Lemma inter_in_sight l k a : (list_max (map len l) <= k)%nat ->
  clip (Some k) a ∩ of_list l = a ∩ of_list l.
Proof.
  rewrite list_max_le, Forall_map, Forall_forall. intros Short. apply set_ext. intros h.
  unfold clip, fits.
  autorewrite with membership. destruct (listed h l) eqn:I; [|now rewrite !andb_false_r].
  apply listed_iff, Short, Nat.leb_le in I. now rewrite I, !andb_true_r.
Qed.

Lemma of_members (b : set) : of_list (members b) = b.
Proof. apply set_ext. intros h. apply mem_of_list. Qed.

Lemma basic_within b d a : b ⊆ d -> basic b (a ∩ d) = basic b a.
Proof. intros I. apply eq_true_iff_eq. unfold basic. rewrite !is_subset_iff. split; sets. Qed.

(** * Views *)

Inductive measure_view :=
| WholeLaw (result : dist set)
| Restricted (to : set) (result : dist set)
| Marginal (fields : list field) (result : dist set)
| Transformed (basis : list history) (scott cantor : list Q).

Record measure := {
  measure_program : program;
  measure_input : dist set;
  measure_depth : option nat;
  measure_max_len : option nat;
  measure_seen : measure_view
}.

Definition marginal_of (fields : list field) : set -> set :=
  image (fun h => (project fields (fst h), [])).

(** [result] is the law of [g] of the output if it gives the expectation of every function. *)
Definition measure_is_true (s : measure) : Prop :=
  let mean f := attains (measure_depth s)
    (fun n => expect (output_law (measure_max_len s) (measure_program s) (measure_input s) n) f) in
  let is_law g result := forall f, mean (fun a => f (g a)) (expect result f) in
  let are_masses event basis :=
    Forall2 (fun b => mean (fun a => indicator (event b a))) (subsets basis) in
  match measure_seen s with
  | WholeLaw result => is_law (fun a => a) result
  | Restricted b result => is_law (fun a => a ∩ b) result
  | Marginal fields result => is_law (marginal_of fields) result
  | Transformed basis scott cantor =>
      are_masses basic basis scott /\ are_masses (fun b => atom b (of_list basis)) basis cantor
  end.

Definition view_sight (v : measure_view) : sight :=
  match v with
  | WholeLaw _ => SeesAll
  | Restricted b _ => sight_of (members b)
  | Marginal _ _ => SeesHeads
  | Transformed basis _ _ => sight_of basis
  end.

Definition check_view (v : measure_view) (mu : dist set) : bool :=
  let is_law g result := valid result && same_measure result (relabel g mu) in
  match v with
  | WholeLaw result => is_law (fun a => a) result
  | Restricted b result => is_law (fun a => a ∩ b) result
  | Marginal fields result => is_law (marginal_of fields) result
  | Transformed basis scott cantor =>
      let are_masses event := all2 (fun b => Qeq_bool (tally mu (event b))) (subsets basis) in
      distinct basis && are_masses basic scott && are_masses (fun b => atom b (of_list basis)) cantor
  end.

Definition check_measure (s : measure) (loops : loop_proof) : bool :=
  valid (measure_input s) &&
  match law_in_sight (view_sight (measure_seen s)) (measure_depth s) (measure_max_len s) loops
                     (measure_program s) (measure_input s) with
  | Some mu => check_view (measure_seen s) mu
  | None => false
  end.

Lemma check_measure_sound s loops : check_measure s loops = true -> measure_is_true s.
Proof.
  intros [_ C]%andb_prop. destruct (law_in_sight _ _ _ _ _ _) as [mu|] eqn:Law; [|easy].
  pose proof (fun f => law_in_sight_sound _ _ _ _ _ _ _ f Law) as Mean. clear Law.
  unfold measure_is_true.
  destruct (measure_seen s) as [result|b result|fields result|basis scott cantor];
    cbn [check_view view_sight] in *.
  1-3: apply andb_prop in C as [_ Same%same_measure_sound]; intros f;
    (eapply attains_ext; [apply Mean | reflexivity | now rewrite (Same f), expect_relabel]);
      intros a; cbn [in_sight sight_of].
  - easy.
  - now rewrite <- (of_members b) at 2 3; rewrite inter_in_sight.
  - unfold marginal_of, heads_of. now rewrite image_image.
  - apply andb_prop in C as [[_ Scott]%andb_prop Cantor].
    split; [revert Scott | revert Cantor]; apply all2_sound; intros b x I%subsets_iff E%Qeq_bool_iff;
      rewrite tally_prob in E; (eapply attains_ext; [apply Mean | reflexivity | symmetry; exact E]);
      intros a; cbn [in_sight sight_of].
    + now rewrite <- (basic_within b _ _ I), inter_in_sight, basic_within.
    + unfold atom. now rewrite inter_in_sight.
Qed.
