(** The course of one packet through [enter; body*; exit]: the states that a certificate lists, and
    what the three parts do to them. *)

From Coq Require Import NArith Lia.
From ProbNetKAT Require Export Stages.

(** * Finding the parts

    A sequence nests to the right and ends in [end_of_sequence]. That keeps its own factors apart
    from those of a sequence within it. *)

Definition end_of_sequence : program := Filter (And Skip Skip).
Definition in_order : list program -> program := fold_right Seq end_of_sequence.

(** The factors of [p], with each sequence that [loops] opened. *)
Fixpoint opened_by (loops : program -> bool) (p : program) : list program :=
  match p with
  | Seq p q => (if loops p then opened_by loops p else [p]) ++ opened_by loops q
  | Filter (And Skip Skip) => []
  | _ => [p]
  end.

Definition opened : program -> list program := opened_by has_star.
Definition without_last_factor (p : program) : program := in_order (removelast (opened p)).

Record parts := { before_star : list program; under_star : program; after_star : list program }.

(** The parts around the first factor that [loops], if that is a star. *)
Fixpoint around_star (loops : program -> bool) (factors : list program) : option parts :=
  match factors with
  | [] => None
  | p :: rest =>
      if loops p then match p with Star body => Some (Build_parts [] body rest) | _ => None end else
      do w <- around_star loops rest;
      Some (Build_parts (p :: before_star w) (under_star w) (after_star w))
  end.

(** [enter], [body] and [exit], if none of them [loops]. *)
Definition parts_of (loops : program -> bool) (p : program) : option (program * program * program) :=
  do w <- around_star loops (opened_by loops p);
  let enter := in_order (before_star w) in
  let exit := in_order (after_star w) in
  if loops enter || loops (under_star w) || loops exit then None
  else Some (enter, under_star w, exit).

Lemma around_star_sound loops factors : forall w, around_star loops factors = Some w ->
  factors = before_star w ++ Star (under_star w) :: after_star w.
Proof.
  induction factors as [|p l IH]; [easy|]. intros w. cbn [around_star]. destruct (loops p).
  - destruct p; now intros [= <-].
  - destruct (around_star loops l); intros [= <-]. simpl. f_equal. now apply IH.
Qed.

Lemma expect_end n a f : expect (eval n end_of_sequence a) f == f a.
Proof.
  cbn [end_of_sequence eval eval_predicate]. unfold seq. now rewrite expect_bind, !expect_ret.
Qed.

Lemma expect_in_order n l m : forall a f, expect (eval n (in_order (l ++ m)) a) f ==
  expect (eval n (in_order l) a) (fun b => expect (eval n (in_order m) b) f).
Proof.
  induction l as [|p l IH]; intros a f; cbn [app in_order fold_right]; [now rewrite expect_end|].
  cbn [eval]. unfold seq. rewrite !expect_bind. apply expect_ext. intros b. apply IH.
Qed.

Lemma expect_one_factor n p a f : expect (eval n (in_order [p]) a) f == expect (eval n p a) f.
Proof.
  cbn [in_order fold_right eval]. unfold seq. rewrite expect_bind. apply expect_ext. intros b.
  apply expect_end.
Qed.

Lemma expect_opened loops n p : forall a f,
  expect (eval n (in_order (opened_by loops p)) a) f == expect (eval n p a) f.
Proof.
  induction p as [t| | | |p IP q IQ| | |]; intros a g; try apply expect_one_factor.
  - destruct t as [| | | |[] []|]; apply expect_one_factor || easy.
  - cbn [opened_by eval]. unfold seq.
    rewrite expect_in_order, expect_bind, (expect_ext _ _ _ (fun b => IQ b g)).
    destruct (loops p); [apply IP | apply expect_one_factor].
Qed.

(** The n-th approximant of [enter; body*; exit]. *)
Definition through (n : nat) (enter body exit : program) (a : set) (f : set -> Q) : Q :=
  expect (eval n enter a)
    (fun b => expect (unroll n (eval n body) b) (fun c => expect (eval n exit c) f)).

Lemma parts_of_sound loops p enter body exit : parts_of loops p = Some (enter, body, exit) ->
  loops enter = false /\ loops body = false /\ loops exit = false /\
  forall n a f, expect (eval n p a) f == through n enter body exit a f.
Proof.
  unfold parts_of. destruct (around_star _ _) as [w|] eqn:W; [|easy]. apply around_star_sound in W.
  destruct (_ || _) eqn:Loops; intros [= <- <- <-].
  apply orb_false_iff in Loops as [[E B]%orb_false_iff X]. repeat split; auto. intros n a f.
  rewrite <- (expect_opened loops), W, expect_in_order. apply expect_ext. intros b. apply expect_bind.
Qed.

(** * The states *)

(** How much of a history makes its state: the head; the first two packets; or those and a blank
    packet, if that makes the length as odd or even as it was. *)
Inductive memory := HeadOnly | HeadPair | HeadPairParity.

Definition remembered (m : memory) (older : list packet) : list packet :=
  match m, older with
  | HeadOnly, _ | _, [] => []
  | HeadPair, last :: _ => [last]
  | HeadPairParity, last :: rest => if Nat.even (length rest) then [last] else [last; packet_of []]
  end.

(** A state as a certificate lists it. One without [stage_visits] is a trap. *)
Record walk_state := { stage : history; stage_visits : option Q; stage_rank : N; stage_outputs : Q }.

Record examined := { as_listed : walk_state; by_body : dist history; by_exit : dist history }.

Record course := {
  course_body : program;
  course_exit : program;
  course_memory : memory;
  course_keys : list history;
  course_table : search_tree history examined;
  course_start : dist history
}.

Definition is_empty {A} (l : list A) : bool := match l with [] => true | _ => false end.

Section Course.
  Variable c : course.

  Definition state_of (h : history) : history := (fst h, remembered (course_memory c) (snd h)).

  Definition read_off {A} (part : examined -> A) (otherwise : A) (s : history) : A :=
    match look_up (course_table c) s with Some e => part e | None => otherwise end.

  Definition is_listed := read_off (fun _ => true) false.
  Definition is_transient := read_off (fun e => accepted (stage_visits (as_listed e))) false.
  Definition steps_from := read_off by_body [].
  Definition exits_from := read_off by_exit [].
  Definition rank_at := read_off (fun e => stage_rank (as_listed e)) 0%N.

  Definition all_listed (nu : dist history) : bool :=
    forallb (fun h => is_listed (state_of h)) (support nu).

  Definition is_closed_at (s : history) : bool :=
    all_listed (steps_from s) &&
    (is_transient s || forallb (fun h => negb (is_transient (state_of h))) (support (steps_from s))).

  (** The body drops every packet that the exit can pass. *)
  Definition stops : bool :=
    forallb (fun s => is_empty (steps_from s) || is_empty (exits_from s)) (course_keys c).

  (** The body always lengthens a history, and the exit never does. *)
  Definition lengthens : bool :=
    negb (has_dup (course_exit c)) &&
    forallb (fun s => forallb (fun h => Nat.ltb (len s) (len h)) (support (steps_from s)))
      (course_keys c).

  Definition check_course : bool :=
    all_listed (course_start c) && forallb is_closed_at (course_keys c) && (stops || lengthens) &&
    Nat.eqb (key_count (course_table c)) (length (course_keys c)).

  Definition course_yield := yield (course_body c) (course_exit c).
  Definition course_gain (w : history -> Q) := course_yield (sum_over w).

  Record is_closed_course : Prop := {
    course_checked : check_course = true;
    listed_in_keys : forall s, is_listed s = true -> In s (course_keys c)
  }.

  (** [c] is a right account of [p] on the inputs [input]. *)
  Record describes (p : program) (input : dist set) : Prop := {
    describes_closed :> is_closed_course;
    describes_states : forall s, is_listed s = true -> In s (course_keys c) /\
      follows (course_body c) (only s) (steps_from s) /\
      follows (course_exit c) (only s) (exits_from s);
    describes_start : nonnegative (course_start c);
    describes_program : forall n f, f ∅ == 0 ->
      expect (input >>= eval n p) f == expect (course_start c) (course_yield f (S n))
  }.

  Hypothesis closed : is_closed_course.

  Lemma course_conditions :
    all_listed (course_start c) = true /\ forallb is_closed_at (course_keys c) = true /\
    stops || lengthens = true.
  Proof.
    generalize (course_checked closed). unfold check_course. now rewrite !andb_true_iff.
  Qed.

  Lemma start_is_listed h : In h (support (course_start c)) -> is_listed (state_of h) = true.
  Proof. revert h. apply forallb_forall, course_conditions. Qed.

  Lemma closed_at s h : is_listed s = true -> In h (support (steps_from s)) ->
    is_listed (state_of h) = true /\ (is_transient s = false -> is_transient (state_of h) = false).
  Proof.
    intros I%(listed_in_keys closed) J. destruct course_conditions as (_ & C & _).
    rewrite forallb_forall in C. apply C, andb_prop in I as [L T]. unfold all_listed in L.
    rewrite forallb_forall in L. split; auto. intros Trap. rewrite Trap in T.
    now apply negb_true_iff, (proj1 (forallb_forall _ _) T).
  Qed.

  Lemma transient_is_listed s : is_transient s = true -> is_listed s = true.
  Proof. unfold is_transient, is_listed, read_off. now destruct (look_up _ s). Qed.
End Course.

Section Described.
  Variable c : course.
  Context {p : program} {input : dist set}.
  Hypothesis right : describes c p input.

  Notation state_of := (state_of c).
  Notation steps_from := (steps_from c).
  Notation exits_from := (exits_from c).
  Notation is_listed := (is_listed c).
  Notation stops := (stops c).
  Notation course_yield := (course_yield c).
  Notation course_gain := (course_gain c).

  Lemma yield_at f n s : f ∅ == 0 -> stops = true \/ (exists w, f = sum_over w) ->
    is_listed s = true ->
    course_yield f (S n) s ==
      expect (exits_from s) (fun k => f (only k)) + expect (steps_from s) (course_yield f n).
  Proof.
    intros Z Kind (I & B & X)%(describes_states c _ _ right). apply yield_step; auto. intros k K.
    destruct (course_conditions c right) as (_ & _ & Apart). destruct stops eqn:Stops.
    - left. apply (proj1 (forallb_forall _ _) Stops) in I.
      now destruct (steps_from s), (exits_from s).
    - right. apply andb_prop in Apart as [D%negb_true_iff Longer]. rewrite forallb_forall in Longer.
      apply Longer in I. rewrite forallb_forall in I. apply I, Nat.ltb_lt in K. now destruct Kind.
  Qed.

  Lemma gain_at w n s : is_listed s = true ->
    course_gain w (S n) s == expect (exits_from s) w + expect (steps_from s) (course_gain w n).
  Proof.
    intros L. unfold Course.course_gain. rewrite yield_at, (expect_ext _ _ _ (sum_over_only w));
      eauto; easy.
  Qed.

  Lemma gain_by_head (u : packet -> Q) n h :
    course_gain (fun k => u (fst k)) n h == course_gain (fun k => u (fst k)) n (state_of h).
  Proof.
    destruct h as [head older]. etransitivity; [apply gain_extend | symmetry; apply gain_extend].
  Qed.

  Lemma gain_by_head_at (u : packet -> Q) n s : is_listed s = true ->
    let count := course_gain (fun k => u (fst k)) in
    count (S n) s ==
      expect (exits_from s) (fun k => u (fst k)) + expect (steps_from s)
        (fun h => count n (state_of h)).
  Proof. intros L. cbv zeta. now rewrite gain_at, (expect_ext _ _ _ (gain_by_head u n)). Qed.

  (** * A walk that stops has at most one output *)

  Definition crowded (a : set) : bool := exceeds 1 (sum_over (fun _ => 1) a).

  Lemma never_crowded n : stops = true ->
    forall h, is_listed (state_of h) = true -> course_yield (fun a => indicator (crowded a)) n h == 0.
  Proof.
    intros Stops. set (f a := indicator (crowded a)).
    assert (Head : forall n head older, course_yield f n (head, older) ==
      course_yield f n (head, [])).
    { intros k head older. unfold Course.course_yield. rewrite yield_extend. apply yield_ext.
      intros a. unfold f, crowded, exceeds. now rewrite sum_over_extend. }
    induction n as [|n IH]; intros [head older] L; [easy|].
    rewrite Head, <- (Head _ head (remembered (course_memory c) older)), yield_at by auto with qarith.
    rewrite !expect_zero; try easy. intros h I. now apply IH, (closed_at c right _ h L).
  Qed.

  Lemma not_crowded a : crowded a = false -> a = ∅ \/ exists h, a = only h.
  Proof.
    intros C. apply at_most_one. unfold crowded, sum_over, size in *.
    destruct (members a) as [|h [|k l]]; auto. apply not_true_iff_false in C as []. apply exceeds_iff.
    generalize (expect_nonnegative (each l) (fun _ => 1) (each_nonnegative l)
      (fun _ _ => proj2 (indicator_bounds false))). simpl. lra.
  Qed.

  (** So every query is a constant and a sum. *)
  Lemma query_as_sum n f : stops = true -> is_dist input ->
    expect (input >>= eval n p) f ==
      f ∅ + expect (input >>= eval n p) (sum_over (fun h => f (only h) - f ∅)).
  Proof.
    intros Stops D. assert (Law : is_dist (input >>= eval n p))
      by (apply bind_is_dist; auto with lawful).
    rewrite <- (expect_const _ (f ∅) Law) at 1. rewrite <- expect_plus.
    apply (surely _ crowded); [apply Law | |].
    - unfold prob. rewrite (describes_program c _ _ right), expect_zero; try easy.
      intros h I%(start_is_listed c right). now apply never_crowded.
    - intros a [->|[h ->]]%not_crowded; [|rewrite sum_over_only]; unfold sum_over; simpl; ring.
  Qed.
End Described.

(** * Building a course *)

Section Building.
  (** What a part does to a set. *)
  Variable run_part : program -> set -> option (dist history).

  Fixpoint examine (body exit : program) (listing : list walk_state) :
    option (list (history * examined)) :=
    match listing with
    | [] => Some []
    | s :: others =>
        do steps <- run_part body (only (stage s)); do exits <- run_part exit (only (stage s));
        do rest <- examine body exit others; Some ((stage s, Build_examined s steps exits) :: rest)
    end.

  Definition build_course enter body exit (input : dist set) (m : memory) listing : option course :=
    do start <- gather input (run_part enter);
    do entries <- examine body exit listing;
    let c := Build_course body exit m (map fst entries) (index_of entries) start in
    if check_course c then Some c else None.

  Lemma examine_sound body exit listing : forall entries s e,
    examine body exit listing = Some entries -> In (s, e) entries ->
    run_part body (only s) = Some (by_body e) /\ run_part exit (only s) = Some (by_exit e).
  Proof.
    induction listing as [|t l IH]; cbn [examine]; intros entries s e; [now intros [= <-]|].
    destruct (run_part body _) eqn:RB; [|easy].
    destruct (run_part exit (only (stage t))) eqn:RX; [|easy].
    destruct (examine _ _ l); intros [= <-]. intros [[= <- <-]|I]; eauto.
  Qed.

  Lemma build_course_sound enter body exit input m listing c :
    build_course enter body exit input m listing = Some c ->
    is_closed_course c /\ (course_body c, course_exit c, course_memory c) = (body, exit, m) /\
    gather input (run_part enter) = Some (course_start c) /\
    forall s, is_listed c s = true ->
      run_part body (only s) = Some (steps_from c s) /\
      run_part exit (only s) = Some (exits_from c s).
  Proof.
    unfold build_course. destruct (gather _ _) as [start|]; [|easy].
    destruct (examine _ _ _) as [entries|] eqn:Ex; [|easy].
    destruct (check_course _) eqn:C; intros [= <-]. repeat apply conj; auto; [split; auto|];
      intros s; unfold is_listed, steps_from, exits_from, read_off; cbn [course_table];
      (destruct (look_up _ s) eqn:L; [|easy]); apply look_up_listed in L; intros _.
    - apply (in_map fst _ _ L).
    - eapply examine_sound; eassumption.
  Qed.
End Building.

Definition course_of (p : program) (input : dist set) (m : memory) listing : option course :=
  match parts_of has_star p with
  | Some (enter, body, exit) => build_course results enter body exit input m listing
  | None => None
  end.

Lemma harvest_on_empty body exit n f :
  f ∅ == 0 -> expect (unroll n (eval O body) ∅) (harvest exit f) == 0.
Proof. intros Z. unfold harvest. now rewrite !lawful_on_empty by auto with lawful. Qed.

Lemma course_of_sound p input m listing c : nonnegative input ->
  course_of p input m listing = Some c -> describes c p input /\ course_memory c = m.
Proof.
  unfold course_of. intros N. destruct (parts_of _ _) as [[[enter body] exit]|] eqn:W; [|easy].
  apply parts_of_sound in W as (E & B & X & Through).
  intros (Closed & [= <- <- <-] & [Start Enter]%gather_some & Parts)%build_course_sound.
  split; auto. split; auto; rewrite ?Start.
  - intros s L. destruct (Parts s L). auto using listed_in_keys, results_sound.
  - apply spread_nonnegative; auto. intros a R%Enter%results_sound; [apply R | easy].
  - intros n f Z. rewrite expect_bind, expect_spread. apply expect_ext_on.
    intros a [_ R]%Enter%results_sound; auto. rewrite Through. unfold through.
    rewrite (without_stars n _ E), (without_stars n _ B), (without_stars n _ X).
    now apply R, harvest_on_empty.
Qed.
