(** The rule for expected values of queries. There are three proofs: the chains of the program's
    loops, a walk, and an endless walk. *)

From ProbNetKAT Require Export Endless Query.

Inductive amount := Exactly (x : Q) | Infinitely.

Record expected_row := { row_input : dist set; row_depth : option nat; row_values : list amount }.

Record expectations := {
  asked_program : program;
  asked_max_len : option nat;
  asked_queries : list query;
  asked_given : option query;
  asked_rows : list expected_row
}.

Section Expect.
  Variable t : expectations.

  (** 1 if the condition holds of the output [a]. *)
  Definition admits (a : set) : Q :=
    match asked_given t with Some q => indicator (negb (Qeq_bool (query_of q a) 0)) | None => 1 end.

  (** * What the table says *)

  Definition row_mean (row : expected_row) (f : set -> Q) (n : nat) : Q :=
    expect (output_law (asked_max_len t) (asked_program t) (row_input row) n) f.

  Definition value_is_true (row : expected_row) (q : query) (v : amount) : Prop :=
    match v with
    | Exactly x => exists mass, 0 < mass /\ attains (row_depth row) (row_mean row admits) mass /\
        attains (row_depth row) (row_mean row (fun a => admits a * query_of q a)) (x * mass)
    | Infinitely => row_depth row = None /\ asked_given t = None /\
        diverges (row_mean row (query_of q))
    end.

  Definition row_is_true (row : expected_row) : Prop :=
    Forall2 (value_is_true row) (asked_queries t) (row_values row).
  Definition expectations_are_true : Prop := Forall row_is_true (asked_rows t).

  Definition is_table : bool :=
    negb (is_empty (asked_queries t) || is_empty (asked_rows t)) &&
    forallb (fun row => valid (row_input row)) (asked_rows t).

  Definition check_values (row : expected_row) (mass : Q) (sum : query -> Q) : bool :=
    exceeds 0 mass &&
    all2 (fun q v => match v with Exactly x => Qeq_bool (x * mass) (sum q) | Infinitely => false end)
         (asked_queries t) (row_values row).

  Lemma check_values_sound row mass sum : check_values row mass sum = true ->
    attains (row_depth row) (row_mean row admits) mass ->
    (forall q, In q (asked_queries t) ->
      attains (row_depth row) (row_mean row (fun a => admits a * query_of q a)) (sum q)) ->
    row_is_true row.
  Proof.
    intros [P%exceeds_iff C]%andb_prop Mass Sums. revert C. apply all2_sound.
    intros q [x|] I%Sums; [|easy]. intros E%Qeq_bool_iff. exists mass. repeat split; auto.
    now apply (attains_ext _ _ _ _ _ I).
  Qed.

  (** * With the chains of the loops *)

  Definition all_asked : list query := asked_queries t ++ match asked_given t with Some q => [q] |
    None => [] end.

  Definition asked_sight : sight :=
    match map query_sight all_asked with
    | s :: others => fold_right both_sights s others
    | [] => SeesAll
    end.

  Definition check_row_by_loops (loops : loop_proof) (row : expected_row) : bool :=
    match law_in_sight asked_sight (row_depth row) (asked_max_len t) loops (asked_program t)
      (row_input row) with
    | Some mu => check_values row (weigh mu admits)
        (fun q => weigh mu (fun a => admits a * query_of q a))
    | None => false
    end.

  Definition check_by_loops (loops : loop_proof) : bool :=
    is_table && forallb (fun q => sight_covers asked_sight (query_sight q)) all_asked &&
    forallb (check_row_by_loops loops) (asked_rows t).

  Lemma check_by_loops_sound loops : check_by_loops loops = true -> expectations_are_true.
  Proof.
    intros [[_ Covers]%andb_prop C]%andb_prop. rewrite forallb_forall in Covers. revert C.
    apply forallb_sound.
    intros row _. unfold check_row_by_loops. destruct (law_in_sight _ _ _ _ _ _) as [mu|] eqn:Law;
      [|easy].
    assert (Sees : forall q, In q all_asked -> sees asked_sight (query_of q))
      by auto using query_sees.
    assert (Admits : sees asked_sight admits).
    { intros a. revert Sees. generalize asked_sight. unfold admits, all_asked.
      destruct (asked_given t) as [q|]; [|easy].
      intros s Sees. now rewrite (Sees q (in_elt _ _ _) a). }
    intros C. apply (check_values_sound _ _ _ C); [|intros q I];
      (eapply attains_ext; [eapply law_in_sight_sound; [exact Law|] | reflexivity |
        apply weigh_expect]); auto.
    intros a. now rewrite (Admits a), (Sees q (in_or_app _ _ _ (or_introl I)) a).
  Qed.

  (** * The walk that is followed *)

  Definition is_sum (q : query) : bool := match q with QSum _ => true | _ => false end.
  Definition is_linear : bool := negb (accepted (asked_given t)) && forallb is_sum (asked_queries t).

  (** The heads that some query counts, if each counts matching heads. *)
  Fixpoint counted_heads (queries : list query) : option predicate :=
    match queries with
    | [] => Some Drop
    | QSum (WMatches u) :: others => option_map (Or u) (counted_heads others)
    | _ => None
    end.

  Definition walker : program :=
    match asked_given t, counted_heads (asked_queries t) with
    | None, Some u => in_order [asked_program t; Filter u]
    | _, _ => asked_program t
    end.

  Definition asked_memory : memory :=
    let suffices m := forallb (memory_suffices m) (asked_queries t) in
    if suffices HeadOnly then HeadOnly else if suffices HeadPair then HeadPair else HeadPairParity.

  Definition walk_input : dist set := match asked_rows t with row :: _ => row_input row |
    [] => [] end.

  Definition asked_course (listing : list walk_state) : option course :=
    if is_table && valid walk_input && negb (accepted (asked_max_len t)) &&
       forallb (fun row => same_measure (row_input row) walk_input) (asked_rows t)
    then course_of walker walk_input asked_memory listing else None.

  Definition walk_mean (f : set -> Q) (n : nat) : Q := expect (walk_input >>= eval n walker) f.

  Lemma counted_heads_blind queries : forall u q, counted_heads queries = Some u -> In q queries ->
    exists v, q = QSum (WMatches v) /\ forall h, holds v h = true -> holds u h = true.
  Proof.
    induction queries as [|[| |[|v| | |]| | | |] l IH]; try easy. cbn [counted_heads].
    destruct (counted_heads l) as [rest|]; intros u q [= <-] [<-|I].
    - exists v. split; auto. simpl. now intros h ->.
    - destruct (IH _ q eq_refl I) as (w & -> & W). exists w. split; auto. simpl. intros h ->%W.
      apply orb_true_r.
  Qed.

  (** The functions whose expectations the table needs. *)
  Definition is_asked (f : set -> Q) : Prop :=
    f = admits \/ exists q, In q (asked_queries t) /\
    (f = query_of q \/ f = fun a => admits a * query_of q a).

  Lemma walker_same n a f :
    is_asked f -> expect (eval n walker a) f == expect (eval n (asked_program t) a) f.
  Proof.
    unfold walker, is_asked, admits. destruct (asked_given t); [easy|].
    destruct (counted_heads _) as [u|] eqn:U; [|easy]. intros Asked.
    rewrite (expect_in_order n [asked_program t] [Filter u] a f : expect
      (eval n (in_order [_; _]) a) f == _), expect_one_factor. apply expect_ext. intros b.
    rewrite expect_one_factor. cbn [eval]. rewrite expect_predicate.
    destruct Asked as [->|(q & (v & -> & V)%(counted_heads_blind _ u) & F)]; auto; [easy|].
    enough (query_of (QSum (WMatches v)) (select (holds u) b) == query_of (QSum (WMatches v)) b) as E
      by (destruct F as [->| ->]; now rewrite E).
    cbn [query_of weight_of]. rewrite (sum_over_split _ (holds u) b). unfold sum_over at 3.
    rewrite expect_zero; [ring|].
    intros h. rewrite support_each. intros [_ Out]%filter_In. specialize (V h).
    destruct (holds v h); [|easy]. now rewrite V in Out.
  Qed.

  Lemma asked_course_sound listing c : asked_course listing = Some c ->
    describes c walker walk_input /\ course_memory c = asked_memory /\ is_dist walk_input /\
    forall row f n, In row (asked_rows t) -> is_asked f -> row_mean row f n == walk_mean f n.
  Proof.
    unfold asked_course. destruct (_ && _) eqn:C; [|easy].
    apply andb_prop in C as [[[_ V%valid_is_dist]%andb_prop Whole]%andb_prop Alike].
    rewrite forallb_forall in Alike.
    intros [D M]%course_of_sound; [|apply V]. do 3 (split; auto).
    intros row f n Same%Alike%same_measure_sound Asked.
    unfold row_mean, walk_mean, output_law. destruct (asked_max_len t); [easy|].
    rewrite (push_clip_none _ f), !expect_bind, (Same _). apply expect_ext. intros a.
    now rewrite walker_same.
  Qed.

  (** * With a walk *)

  Definition admits_head (pk : packet) : Q := admits (only (pk, [])).

  (** The expected number of outputs, admitted or not. *)
  Definition all_outputs (c : course) (depth : option nat) : Q :=
    weigh (if depth then outputs_at c every depth else departures c) (fun _ => 1).

  Definition check_row_by_walk (c : course) (row : expected_row) : bool :=
    (accepted (row_depth row) || check_limit c admits_head) &&
    let outputs := outputs_at c admits_head (row_depth row) in
    let nothing := admits ∅ * (1 - all_outputs c (row_depth row)) in
    let mean g := weigh outputs (fun h => g (only h)) + nothing * g ∅ in
    check_values row (if asked_given t then mean (fun _ => 1) else 1) (fun q => mean (query_of q)).

  Definition check_by_walk (listing : list walk_state) : bool :=
    forallb (memory_suffices asked_memory) (asked_queries t) &&
    match asked_given t with Some q => is_by_head q | None => true end &&
    match asked_course listing with
    | Some c => (is_linear || stops c) && forallb (check_row_by_walk c) (asked_rows t)
    | None => false
    end.

  Section Walk.
    Variables (c : course) (depth : option nat).
    Hypothesis right : describes c walker walk_input.
    Hypothesis input_is_dist : is_dist walk_input.
    Hypothesis solved : depth = None -> check_limit c admits_head = true.
    Hypothesis given_by_head : forall h, admits (only h) == admits_head (fst h).

    Lemma all_outputs_sound : attains depth (walk_mean (sum_over (fun _ => 1))) (all_outputs c depth).
    Proof.
      eapply attains_ext; [| |apply weigh_expect]; [|reflexivity]. destruct depth as [n|].
      - apply (outputs_at_sound c every right (Some n) (fun _ => 1)); [easy | now left].
      - destruct (andb_prop _ _ (solved eq_refl)) as [[Visits Quiet]%andb_prop _].
        apply (departures_sound c every right Visits). now destruct (trapped c).
    Qed.

    Lemma walk_mean_sound g : countable (course_memory c) (fun h => g (only h)) ->
      stops c = true \/ asked_given t = None /\ (exists w, g = sum_over w) ->
      attains depth (walk_mean (fun a => admits a * g a))
        (weigh (outputs_at c admits_head depth) (fun h => g (only h)) + admits ∅ *
          (1 - all_outputs c depth) * g ∅).
    Proof.
      intros G Kind. pose proof
        (outputs_at_sound c admits_head right depth _ solved G) as Some_output.
      apply (attains_ext _ _ _ _ _ (attains_plus _ _ _ _ _ Some_output
               (attains_times _ (admits ∅ * g ∅) _ _
                 (attains_minus _ _ _ _ _ (attains_const _ 1) all_outputs_sound))));
        [|rewrite weigh_expect; ring].
      intros n. unfold walk_mean. destruct Kind as [Stops|[Free [w ->]]].
      - rewrite (query_as_sum c right n (fun a => admits a * g a)) by easy.
        rewrite (expect_ext _ _ (fun a => sum_over (fun h => admits_head (fst h) * g (only h)) a
                                          - admits ∅ * g ∅ * sum_over (fun _ => 1) a)).
        + rewrite expect_minus, expect_times. ring.
        + intros a. unfold sum_over. rewrite <- expect_times, <- expect_minus. apply expect_ext.
          intros h. rewrite given_by_head. ring.
      - change (sum_over w ∅) with 0. rewrite Qmult_0_r, Qmult_0_l, Qplus_0_r. apply expect_ext.
        intros a.
        unfold admits_head, admits. rewrite Free, Qmult_1_l. apply expect_ext. intros h.
        rewrite sum_over_only. ring.
    Qed.
  End Walk.

  Lemma linear_query q : is_linear = true -> In q (asked_queries t) -> asked_given t = None /\
    exists w, q = QSum w.
  Proof.
    intros [Free Sums]%andb_prop I%(proj1 (forallb_forall _ _) Sums).
    destruct (asked_given t), q; try easy. eauto.
  Qed.

  Lemma check_by_walk_sound listing : check_by_walk listing = true -> expectations_are_true.
  Proof.
    intros [[Suffices Given]%andb_prop C]%andb_prop. rewrite forallb_forall in Suffices.
    destruct (asked_course listing) as [c|] eqn:Course; [|easy].
    apply asked_course_sound in Course as (D & M & Input & Same).
    apply andb_prop in C as [Kind%orb_prop C]. revert C. apply forallb_sound.
    intros row R [Limit C]%andb_prop.
    assert (Solved : row_depth row = None -> check_limit c admits_head = true)
      by (intros E; now rewrite E in Limit).
    assert (Head : forall h, admits (only h) == admits_head (fst h)).
    { intros h. unfold admits_head, admits. destruct (asked_given t) as [q|]; [|easy].
      now rewrite (by_head_sound q Given h). }
    pose proof (walk_mean_sound c _ D Input Solved Head) as Mean. apply (check_values_sound _ _ _ C).
    - eapply attains_ext; [|intros n; apply Same; [easy | now left] | reflexivity].
      unfold is_linear in Kind. destruct (asked_given t) eqn:G in Kind |- *.
      + eapply attains_ext; [apply (Mean (fun _ => 1)) | | reflexivity];
          [now left | left; now destruct Kind |].
        intros n. apply expect_ext. intros. ring.
      + apply (attains_ext _ _ _ _ _ (attains_const _ 1)); [|easy]. intros n.
        unfold walk_mean, admits. rewrite G. apply bind_is_dist; auto with lawful.
    - intros q I. eapply attains_ext; [apply (Mean (query_of q)) |
        intros n; apply Same; unfold is_asked; eauto | reflexivity].
      + rewrite M. auto using memory_suffices_sound.
      + destruct Kind as [Linear|]; auto. destruct (linear_query q Linear I) as [Free [w ->]].
        right. split; auto. now exists (weight_of w).
  Qed.

  (** * With an endless walk *)

  Definition is_infinite_limit (row : expected_row) : bool :=
    let is_infinite v := match v with Exactly _ => false | Infinitely => true end in
    negb (accepted (row_depth row)) && all2 (fun _ => is_infinite) (asked_queries t) (row_values row).

  Definition grows_for_ever (c : course) (q : query) : bool :=
    match q with QSum w => check_endless c (fun pk => weight_of w (pk, [])) | _ => false end.

  Definition check_by_endless (listing : list walk_state) : bool :=
    is_linear && forallb is_infinite_limit (asked_rows t) &&
    match asked_course listing with
    | Some c => forallb (grows_for_ever c) (asked_queries t)
    | None => false
    end.

  Lemma check_by_endless_sound listing : check_by_endless listing = true -> expectations_are_true.
  Proof.
    intros [[Linear Rows]%andb_prop C]%andb_prop.
    destruct (asked_course listing) as [c|] eqn:Course; [|easy].
    apply asked_course_sound in Course as (D & _ & [N _] & Same). rewrite forallb_forall in C.
    revert Rows.
    apply forallb_sound. intros row R [Limit Values]%andb_prop. revert Values. apply all2_sound.
    intros q [|] I; [easy|].
    intros _. destruct (linear_query q Linear I) as [Free [w ->]].
    repeat split; auto; [now destruct (row_depth row)|].
    apply (diverges_above (walk_mean (sum_over (weight_of w))) _ 1); [easy| |].
    - apply (endless_sound c (fun pk => weight_of w (pk, [])) D); auto; [|apply (C _ I)|]; intros h.
      + apply (weight_of_head w (h, [])).
      + apply weight_of_head.
    - intros n. rewrite Same; [cbn [query_of]; lra | easy | right; eauto].
  Qed.
End Expect.
