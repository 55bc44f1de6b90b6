(** The main theorems. Each is stated here in full and proved in the file of its topic.
    The check script fails if any of them depends on an axiom. *)

From Coq Require Import Qabs.
From ProbNetKAT Require Import Arguments Compare Erratum Restrict Transform.

(** * Packets *)

Theorem packets_with_the_same_values_are_equal : forall a b, (forall f, get f a = get f b) -> a = b.
Proof. apply packet_ext. Qed.

Theorem absent_field_is_zero : forall l, packet_of (l ++ [O]) = packet_of l.
Proof.
  intros l. apply packet_ext. intros f. rewrite !get_packet_of. revert f.
  induction l; intros [|[|f]]; simpl; auto.
Qed.

(** * Distributions and the monad *)

Theorem approximant_is_distribution : forall n p a, is_dist (eval n p a).
Proof. intros. apply lawful_eval. Qed.

Theorem same_means_equal_masses : forall mu nu : dist set, mu ≡ nu <-> forall a, mass mu a == mass nu a.
Proof. apply same_iff_mass. Qed.

Theorem monad_left_identity : forall (a : set) (k : kernel), ret a >>= k ≡ k a.
Proof. apply bind_ret_left. Qed.

Theorem monad_right_identity : forall mu : dist set, mu >>= ret ≡ mu.
Proof. apply bind_ret_right. Qed.

Theorem monad_associativity : forall (mu : dist set) (k l : kernel),
  mu >>= k >>= l ≡ mu >>= (fun a => k a >>= l).
Proof. apply bind_assoc. Qed.

Theorem predicate_is_filter : forall n t a, eval n (Filter t) a ≡ ret (select (holds t) a).
Proof. intros n t a f. cbn [eval]. now rewrite expect_predicate, expect_ret. Qed.

Theorem approximant_is_random_union_preserving : forall n p,
  exists coins : dist additive, is_dist coins /\
    forall a, eval n p a ≡ push (fun g : additive => g a) coins.
Proof.
  intros n p. destruct (lawful_eval n p) as [_ (coins & D & S)]. exists coins. split; auto.
  intros a f. now rewrite expect_push, (S a f).
Qed.

(** * Monotonicity *)

Theorem scott_order_is_antisymmetric : forall mu nu, mu ⊑ nu -> nu ⊑ mu -> mu ≡ nu.
Proof. apply below_antisymmetric. Qed.

Theorem scott_order_compares_monotone_queries : forall mu nu, is_dist mu -> is_dist nu ->
  mu ⊑ nu <-> forall query, monotone query -> expect mu query <= expect nu query.
Proof. split; [now apply below_dominated | apply dominated_below]. Qed.

Theorem programs_are_monotone : forall n p a b, a ⊆ b -> eval n p a ⊑ eval n p b.
Proof.
  intros n p a b I. apply dominated_below. intros f F. now apply (lawful_monotone _ f (lawful_eval n p)).
Qed.

Theorem programs_are_monotone_on_distributions : forall n p mu nu, is_dist mu -> is_dist nu ->
  mu ⊑ nu -> mu >>= eval n p ⊑ nu >>= eval n p.
Proof.
  intros. apply dominated_below, bind_dominated; auto using below_dominated, lawful_eval.
  apply refines_refl.
Qed.

Theorem approximants_form_a_chain : forall m n p a, (m <= n)%nat -> eval m p a ⊑ eval n p a.
Proof. intros. now apply dominated_below, refines_eval. Qed.

Theorem expectations_rise : forall m n p mu query, (m <= n)%nat -> is_dist mu -> monotone query ->
  expect (mu >>= eval m p) query <= expect (mu >>= eval n p) query.
Proof. intros. rewrite !expect_bind. apply expect_le; auto. intros a. now apply refines_eval. Qed.

(** * Order certificates *)

Theorem accepted_coupling_proves_order : forall mu nu moves,
  check_order mu nu true (Coupling moves) = true -> mu ⊑ nu.
Proof. intros mu nu moves C. now apply check_order_sound in C. Qed.

Theorem accepted_open_set_refutes_order : forall mu nu generators,
  check_order mu nu false (Open generators) = true -> ~ mu ⊑ nu.
Proof. intros mu nu generators C. now apply check_order_sound in C. Qed.

Theorem accepted_order_certificate_is_true : forall mu nu claim proof,
  check_order mu nu claim proof = true -> is_dist mu /\ is_dist nu /\ (mu ⊑ nu <-> claim = true).
Proof. intros mu nu claim proof C%check_order_sound. destruct claim; intuition discriminate. Qed.

(** * The transform and restriction *)

(** X = E[b]·Y. *)
Theorem scott_is_E_times_cantor : forall basis mu a, NoDup basis -> a ⊆ of_list basis ->
  prob mu (basic a) == sum (subsets basis) (fun c => E a c * prob mu (atom c (of_list basis))).
Proof. intros. now apply scott_from_cantor. Qed.

(** Y = E[b]⁻¹·X. *)
Theorem inclusion_exclusion : forall basis mu a, NoDup basis -> a ⊆ of_list basis ->
  prob mu (atom a (of_list basis)) == sum (subsets basis) (fun c => E_inverse a c * prob mu (basic c)).
Proof. intros. now apply cantor_from_scott. Qed.

Theorem restriction_sums_atoms : forall basis mu, NoDup basis ->
  restrict mu (of_list basis) ≡ map (fun a => (a, prob mu (atom a (of_list basis)))) (subsets basis).
Proof. intros. now apply restrict_by_atoms. Qed.

Theorem restriction_is_distribution : forall mu b, is_dist mu -> is_dist (restrict mu b).
Proof. intros. now apply push_is_dist. Qed.

Theorem restrictions_compose : forall mu b d, restrict (restrict mu b) d ≡ restrict mu (b ∩ d).
Proof. apply restrict_twice. Qed.

Theorem restrictions_rise : forall mu a b, is_dist mu -> a ⊆ b ->
  restrict mu a ⊑ restrict mu b /\ restrict mu b ⊑ mu.
Proof. auto using restrict_grows, restrict_below. Qed.

Theorem restrictions_reach_the_distribution : forall mu, exists b, restrict mu b ≡ mu.
Proof. apply restrict_reaches. Qed.

Theorem restriction_fixes_what_is_below : forall mu b, is_dist mu -> mu ⊑ ret b <-> mu ≡ restrict mu b.
Proof. apply restrict_fixed. Qed.

Theorem restriction_is_monotone : forall mu nu b, mu ⊑ nu -> restrict mu b ⊑ restrict nu b.
Proof. apply restrict_monotone. Qed.

Theorem filtering_restricts : forall n p t a,
  eval n (Seq p (Filter t)) a ≡ push (select (holds t)) (eval n p a).
Proof. apply filter_restricts. Qed.

(** * Long histories *)

Theorem clipping_each_step_is_clipping_at_the_end : forall max_len n p a,
  eval_within (fits max_len) n p (clip max_len a) ≡ push (clip max_len) (eval n p a).
Proof. intros. apply within_is_clipped, fits_is_cut. Qed.

Theorem cutting_each_step_is_cutting_at_the_end : forall cut n p a, is_cut cut ->
  eval_within cut n p (select cut a) ≡ push (select cut) (eval n p a).
Proof. intros. now apply within_is_clipped. Qed.

(** * Limit certificates *)

Theorem chain_computes_approximants : forall max_len n hint p a,
  exists mu, certify max_len (Some n) hint p a = Some mu /\ mu ≡ push (clip max_len) (eval n p a).
Proof. apply certify_approximant. Qed.

Theorem approximants_converge_to_certified_limit : forall max_len hint p a mu,
  certify max_len None hint p a = Some mu ->
  forall ε, 0 < ε -> exists N, forall n, (N <= n)%nat -> forall event,
    Qabs (prob (push (clip max_len) (eval n p a)) event - prob mu event) <= ε.
Proof.
  intros L hint p a mu C%certify_limit. apply (limit_converges _ mu) in C; auto.
  intros n. apply push_is_dist, lawful_eval.
Qed.

Theorem certified_limit_is_supremum : forall hint p a mu, certify None None hint p a = Some mu ->
  is_dist mu /\ (forall n, eval n p a ⊑ mu) /\ forall nu, (forall n, eval n p a ⊑ nu) -> mu ⊑ nu.
Proof.
  intros hint p a mu C%certify_limit. split; [apply C|].
  apply (limit_is_supremum (fun n => eval n p a)). eapply is_limit_same, C.
  intros n. apply push_clip_none.
Qed.

Theorem accepted_eval_certificate_is_true : forall max_len depth hint p a result,
  check_eval max_len depth hint p a result = true ->
  let approximant n := push (clip max_len) (eval n p a) in
  match depth with
  | Some n => result ≡ approximant n
  | None => converges approximant result /\ is_supremum approximant result
  end.
Proof.
  intros L [n|] hint p a result C%check_eval_sound; auto. split; [|now apply limit_is_supremum].
  apply limit_converges; auto. intros n. apply push_is_dist, lawful_eval.
Qed.

(** * The order of programs *)

Theorem order_of_programs_compares_monotone_queries : forall p q,
  p ≼ q <-> forall a query, monotone query -> forall m ε, 0 < ε ->
    exists N, forall n, (N <= n)%nat -> expect (eval m p a) query - ε <= expect (eval n q a) query.
Proof. apply program_below_queries. Qed.

Theorem order_of_programs_is_order_of_limits : forall s t mu nu,
  is_limit s mu -> is_limit t nu -> sup_below s t <-> mu ⊑ nu.
Proof. apply sup_below_limits. Qed.

Theorem order_of_programs_is_order_in_the_whole_scope : forall p q,
  p ≼ q <-> forall a, below_in whole p q a.
Proof. apply program_below_whole. Qed.

(** * Comparison certificates *)

Theorem deciding_coupling_proves_order_on_all_inputs : forall fresh max_len hint p q moves,
  check_program_below fresh max_len hint p q moves = true ->
  forall a, limit_below max_len p q a.
Proof. apply program_below_sound. Qed.

Theorem deciding_couplings_prove_order_on_each_history : forall fresh max_len hint p q moves,
  check_packets_below fresh max_len hint p q moves = true ->
  forall h, limit_below max_len p q (add h ∅).
Proof. apply packets_below_sound. Qed.

Theorem counterexample_refutes_order_of_programs : forall max_len hint p q a generators,
  check_program_not_below max_len hint p q a generators = true -> ~ limit_below None p q a.
Proof. apply program_not_below_sound. Qed.

(** * Comparisons at every length

    [below_in s p q a], in ProgramOrder.v, is ⟦p⟧(a) ⊑ ⟦q⟧(a) within the scope [s]. [⟨h⟩] is the set
    of one history, and [can p h z] says that some path through [p] takes [h] to [z]. *)

Theorem possible_outputs_have_positive_probability : forall fuel p h outputs,
  possible fuel None p ⟨h⟩ = Some outputs ->
  forall z, mem z outputs = true <-> exists n, 0 < prob (eval n p ⟨h⟩) (mem z).
Proof.
  intros fuel p h b P z. rewrite (possible_iff _ _ _ _ P), <- can_iff_positive.
  setoid_rewrite mem_single. split; [now intros (x & -> & C) | eauto].
Qed.

Theorem branch_that_no_history_enters_can_be_skipped : forall n t p q a,
  (forall h, mem h a = true -> holds t h = false) ->
  eval n (Par (Seq (Filter t) p) q) a ≡ eval n q a.
Proof.
  intros n t p q a Fails f. etransitivity; [apply expect_unite|].
  apply (chance_of_mute (fun b => expect (eval n q a) (fun c => f (b ∪ c))) (Seq (Filter t) p)).
  intros h M%Fails z (y & (w & -> & F) & _)%can_seq. simpl in F. now rewrite M in F.
Qed.

Theorem automaton_spells_the_possible_outputs : forall fuel fields p q table start other,
  table_of fuel p q = Some (table, start, other) ->
  forall h w, spells table fields (start, h) w <-> exists z, can p h z /\ word_of fields z = w.
Proof.
  intros fuel fields p q table start other (Ok & P & _)%table_of_sound h w.
  setoid_rewrite <- can_then_skip. split.
  - intros S. exact (spelt_is_output _ _ Ok _ _ S _ P).
  - intros (z & C & <-). exact (output_is_spelt _ _ Ok _ _ P _ _ C).
Qed.

Theorem accepted_cases_stand_for_all_packets : forall fuel other unknown p q cases packets s,
  check_cases fuel other unknown p q cases = Some packets ->
  (forall r, In r packets -> below_in s p q ⟨(r, [])⟩) -> forall h, below_in s p q ⟨h⟩.
Proof.
  intros fuel other unknown p q cases packets s All%(cases_cover s) B h.
  destruct (All h) as (r & I%B & D). now apply (determines_below _ _ _ _ _ _ D).
Qed.

Theorem accepted_coupling_proves_order_on_its_packets : forall s hint p q packets moves open,
  check_coupled s hint p q packets moves = Some open ->
  forall r, In r packets -> below_in s p q ⟨(r, [])⟩.
Proof. intros s hint p q packets moves open C r I. now apply (coupled_sound _ _ _ _ _ _ _ _ C), label_determines. Qed.

Theorem accepted_simulation_proves_order_on_its_packets : forall fuel s p q packets pairs,
  has_choice q = false -> check_simulation fuel (ignored s) p q packets pairs = true ->
  forall r, In r packets -> below_in s p q ⟨(r, [])⟩.
Proof. intros fuel s p q packets pairs Free%no_choice_is_free C. apply (simulation_sound _ _ _ _ _ _ O Free C). Qed.

Theorem accepted_cone_proves_order_on_its_packets : forall fuel s hint p q packets claim live,
  check_cone fuel (ignored s) hint p q packets claim = Some live ->
  forall r, In r packets -> below_in s p q ⟨(r, [])⟩.
Proof. intros fuel s hint p q packets claim live C. apply (cone_sound _ _ _ _ _ _ _ _ C). Qed.

Theorem order_lifts_if_a_program_has_no_choice : forall s p q,
  has_choice p = false \/ has_choice q = false ->
  (forall h, below_in s p q ⟨h⟩) -> forall a, below_in s p q a.
Proof. intros s p q [|]; apply lift_without_choice; auto using no_choice_is_free. Qed.

Theorem accepted_open_set_refutes_order_of_programs : forall fields hint p q a open,
  check_refutation fields hint p q a open = true ->
  ~ below_in {| longest := None; ignored := fields |} p q a.
Proof. apply refutation_sound. Qed.

(** The whole rule: cases, a reason, and the lifting to all inputs; or a counterexample. *)
Theorem accepted_argument_is_true : forall fuel one_history s p q argument holds,
  check_argument fuel one_history s p q argument = Some holds ->
  let allowed a := one_history = true -> exists h, a = ⟨h⟩ in
  if holds then forall a, allowed a -> below_in s p q a
  else exists a, allowed a /\ ~ below_in {| longest := None; ignored := ignored s |} p q a.
Proof. exact argument_sound. Qed.

Theorem accepted_bounded_limit_is_true : forall fuel max_len hint p a result,
  check_bounded fuel max_len hint p a result = true ->
  converges (fun n => eval n p a) result /\ is_supremum (fun n => eval n p a) result.
Proof.
  intros fuel max_len hint p a result L%bounded_sound. split; [|now apply limit_is_supremum].
  apply limit_converges; auto. intros n. apply lawful_eval.
Qed.

(** * Appendix A *)

Theorem appendix_a_claim_is_false : ~ μ₁ ⊑ ν₁ /\ ~ μ₂ ⊑ ν₂ /\ ~ μ₃ ⊑ ν₃.
Proof. apply not_upper_bounds. Qed.

Theorem appendix_a_claim_holds_off_the_diagonal :
  μ₁ ⊑ ν₂ /\ μ₁ ⊑ ν₃ /\ μ₂ ⊑ ν₁ /\ μ₂ ⊑ ν₃ /\ μ₃ ⊑ ν₁ /\ μ₃ ⊑ ν₂.
Proof. apply other_upper_bounds. Qed.

Theorem appendix_a_claim_holds_on_basic_opens : forall mu nu a,
  In mu [μ₁; μ₂; μ₃] -> In nu [ν₁; ν₂; ν₃] -> prob mu (basic a) <= prob nu (basic a).
Proof. apply upper_bounds_on_basic_opens. Qed.

Theorem appendix_a_repaired : μ₁ ⊑ ν₃ /\ μ₂ ⊑ ν₃ /\ μ₁ ⊑ ν₄ /\ μ₂ ⊑ ν₄ /\
  forall rho, is_dist rho -> μ₁ ⊑ rho -> μ₂ ⊑ rho -> ~ (rho ⊑ ν₃ /\ rho ⊑ ν₄).
Proof.
  repeat split; try apply repaired_upper_bounds. intros rho R B C [].
  now apply (nothing_between rho).
Qed.

Theorem appendix_a_no_join : forall rho, ~ is_join rho μ₁ μ₂.
Proof. apply no_join. Qed.

(** * Counts, views, expectations and networks *)

From ProbNetKAT Require Import Certificate.

(** Each expectation in a census is the limit of those of the approximants. *)
Theorem accepted_census_certificate_is_true : forall s listing, check_census s listing = true ->
  let p := census_program s in
  let tends_to q w := tends (fun n => expect (eval n q (only (census_input s))) (sum_over w)) in
  tends_to p (fun _ => 1) (census_count s) /\
  forall t, census_by s = Some t ->
    let at_head u h := u (project (table_fields t) (fst h)) in
    (forall u, tends_to p (at_head u) (expect (head_rows t) u)) /\
    (forall v, tends_to p (along (fun hop => v (project_hop (table_fields t) hop))) (expect (hop_rows t) v)) /\
    forall rows, offered_rows t = Some rows ->
      forall u, tends_to (without_last_factor p) (at_head u) (expect rows u).
Proof. exact check_census_sound. Qed.

Theorem accepted_measure_certificate_is_true : forall s hint, check_measure s hint = true -> measure_is_true s.
Proof. exact check_measure_sound. Qed.

Theorem accepted_expect_certificate_is_true : forall s loops listing hint,
  check_by_loops s loops || check_by_walk s listing || check_by_nested s listing hint ||
  check_by_endless s listing = true ->
  expectations_are_true s.
Proof.
  intros s loops listing hint [[[C|C]%orb_prop|C]%orb_prop|C]%orb_prop;
    eauto using check_by_loops_sound, check_by_walk_sound, check_by_nested_sound, check_by_endless_sound.
Qed.

Theorem accepted_network_certificate_is_true : forall s listing, check_network s listing = true -> network_is_true s.
Proof. exact check_network_sound. Qed.

(** * Theorems about all programs

    [program_of i t] is the term [t] with the predicates, programs, weights and values of [i] for
    its variables. [law_is_true] is defined in Terms.v. *)

From ProbNetKAT Require Import Logic.

Theorem kleene_rule_is_sound : forall fuel p q, check_kleene fuel p q = true ->
  forall i, is_instance i -> program_of i p ≼ program_of i q.
Proof. intros fuel p q C i W%instance_well_sorted. now apply satisfies_instance, (kleene_sound fuel). Qed.

Theorem coupling_rule_is_sound : forall p q moves i, check_moves (p, q) moves = true ->
  (forall w t u, In (w, (t, u)) moves -> program_of i t ≼ program_of i u) ->
  program_of i p ≼ program_of i q.
Proof.
  intros p q moves i C Moves. apply satisfies_instance, (moves_sound _ _ _ C). intros [w [t u]] H.
  now apply satisfies_instance, (Moves w).
Qed.

Theorem every_step_is_valid : forall fuel facts rules derived s i,
  (forall c, In (Some c) facts -> fact_is_true c) ->
  derive fuel facts [] rules = Some derived -> In s derived -> is_instance i ->
  (forall p q, In (p, q) (assumed s) -> program_of i p ≼ program_of i q) ->
  program_of i (fst (concluded s)) ≼ program_of i (snd (concluded s)).
Proof. intros fuel facts rules derived s i Facts. now apply derived_true. Qed.

Theorem proved_law_is_true : forall fuel facts rules laws l reason,
  (forall c, In (Some c) facts -> fact_is_true c) ->
  check_laws fuel facts rules laws = true -> In (l, true, reason) laws -> law_is_true l.
Proof. intros fuel facts rules laws l reason Facts. apply (laws_sound fuel facts Facts _ _ l true). Qed.

Theorem refuted_law_is_false : forall fuel facts rules laws l reason,
  (forall c, In (Some c) facts -> fact_is_true c) ->
  check_laws fuel facts rules laws = true -> In (l, false, reason) laws -> ~ law_is_true l.
Proof. intros fuel facts rules laws l reason Facts. apply (laws_sound fuel facts Facts _ _ l false). Qed.

(** * Every certificate

    [check_certificate] is what spec/coq/verify runs. [is_true_assertion], in Certificate.v, says
    what each kind of statement means. *)

Theorem accepted_certificate_is_true : forall assertions proofs,
  check_certificate assertions proofs = true -> Forall is_true_assertion assertions.
Proof. exact check_certificate_sound. Qed.
