(** The course of one packet through [enter; body*; exit]: the states that a certificate lists, and
    what the three parts do to them. *)

From Coq Require Import NArith Lia.
From ProbNetKAT Require Export Stages.

(** * Finding the parts

    A sequence nests to the right and ends in [end_of_sequence]. That keeps its own factors apart
    from those of a sequence within it. *)

Definition end_of_sequence : program := Filter (And Skip Skip).
Definition in_order : list program -> program := fold_right Seq end_of_sequence.

(** The factors of [p], with each sequence that holds a star opened. *)
Fixpoint opened (p : program) : list program :=
  match p with
  | Seq p q => (if has_star p then opened p else [p]) ++ opened q
  | Filter (And Skip Skip) => []
  | _ => [p]
  end.

Definition without_last_factor (p : program) : program := in_order (removelast (opened p)).

Record parts := { before_star : list program; under_star : program; after_star : list program }.

Fixpoint parts_of (factors : list program) : option parts :=
  match factors with
  | [] => None
  | Star body :: rest => Some (Build_parts [] body rest)
  | p :: rest => do w <- parts_of rest;
      Some (Build_parts (p :: before_star w) (under_star w) (after_star w))
  end.

Lemma parts_of_sound factors : forall w, parts_of factors = Some w ->
  factors = before_star w ++ Star (under_star w) :: after_star w.
Proof.
  induction factors as [|p l IH]; [easy|]. intros w. cbn [parts_of].
  destruct p; try (now intros [= <-]); destruct (parts_of l); intros [= <-]; simpl; f_equal;
    now apply IH.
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

Lemma expect_opened n p : forall a f, expect (eval n (in_order (opened p)) a) f ==
  expect (eval n p a) f.
Proof.
  induction p as [t| | | |p IP q IQ| | |]; intros a g; try apply expect_one_factor.
  - destruct t as [| | | |[] []|]; apply expect_one_factor || easy.
  - cbn [opened eval]. unfold seq.
    rewrite expect_in_order, expect_bind, (expect_ext _ _ _ (fun b => IQ b g)).
    destruct (has_star p); [apply IP | apply expect_one_factor].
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

  (** [c] is a right account of [p] on the inputs [input]. *)
  Record describes (p : program) (input : dist set) : Prop := {
    describes_checked : check_course = true;
    describes_states : forall s, is_listed s = true -> In s (course_keys c) /\
      follows (course_body c) (only s) (steps_from s) /\
      follows (course_exit c) (only s) (exits_from s);
    describes_start : nonnegative (course_start c);
    describes_program : forall n f, f ∅ == 0 ->
      expect (input >>= eval n p) f == expect (course_start c) (course_yield f (S n))
  }.

  Context {p : program} {input : dist set}.
  Hypothesis right : describes p input.

  Lemma course_conditions :
    all_listed (course_start c) = true /\ forallb is_closed_at (course_keys c) = true /\
    stops || lengthens = true.
  Proof.
    generalize (describes_checked _ _ right). unfold check_course. now rewrite !andb_true_iff.
  Qed.

  Lemma start_is_listed h : In h (support (course_start c)) -> is_listed (state_of h) = true.
  Proof. revert h. apply forallb_forall, course_conditions. Qed.

  Lemma closed_at s h : is_listed s = true -> In h (support (steps_from s)) ->
    is_listed (state_of h) = true /\ (is_transient s = false -> is_transient (state_of h) = false).
  Proof.
    intros [I _]%(describes_states _ _ right) J. destruct course_conditions as (_ & C & _).
    rewrite forallb_forall in C. apply C, andb_prop in I as [L T]. unfold all_listed in L.
    rewrite forallb_forall in L. split; auto. intros Trap. rewrite Trap in T.
    now apply negb_true_iff, (proj1 (forallb_forall _ _) T).
  Qed.

  Lemma transient_is_listed s : is_transient s = true -> is_listed s = true.
  Proof. unfold is_transient, is_listed, read_off. now destruct (look_up _ s). Qed.

  Lemma yield_at f n s : f ∅ == 0 -> stops = true \/ (exists w, f = sum_over w) ->
    is_listed s = true ->
    course_yield f (S n) s ==
      expect (exits_from s) (fun k => f (only k)) + expect (steps_from s) (course_yield f n).
  Proof.
    intros Z Kind (I & B & X)%(describes_states _ _ right). apply yield_step; auto. intros k K.
    destruct course_conditions as (_ & _ & Apart). destruct stops eqn:Stops.
    - left. apply (proj1 (forallb_forall _ _) Stops) in I.
      now destruct (steps_from s), (exits_from s).
    - right. apply andb_prop in Apart as [D%negb_true_iff Longer]. rewrite forallb_forall in Longer.
      apply Longer in I. rewrite forallb_forall in I. apply I, Nat.ltb_lt in K. now destruct Kind.
  Qed.

  Lemma gain_at w n s : is_listed s = true ->
    course_gain w (S n) s == expect (exits_from s) w + expect (steps_from s) (course_gain w n).
  Proof.
    intros L. unfold course_gain. rewrite yield_at, (expect_ext _ _ _ (sum_over_only w)); eauto; easy.
  Qed.

  Lemma gain_by_head (u : packet -> Q) n h :
    course_gain (fun k => u (fst k)) n h == course_gain (fun k => u (fst k)) n (state_of h).
  Proof.
    destruct h as [head older]. etransitivity; [apply gain_extend | symmetry; apply gain_extend].
  Qed.

  (** * A walk that stops has at most one output *)

  Definition crowded (a : set) : bool := exceeds 1 (sum_over (fun _ => 1) a).

  Lemma never_crowded n : stops = true ->
    forall h, is_listed (state_of h) = true -> course_yield (fun a => indicator (crowded a)) n h == 0.
  Proof.
    intros Stops. set (f a := indicator (crowded a)).
    assert (Head : forall n head older, course_yield f n (head, older) ==
      course_yield f n (head, [])).
    { intros k head older. unfold course_yield. rewrite yield_extend. apply yield_ext. intros a.
      unfold f, crowded, exceeds. now rewrite sum_over_extend. }
    induction n as [|n IH]; intros [head older] L; [easy|].
    rewrite Head, <- (Head _ head (remembered (course_memory c) older)), yield_at by auto with qarith.
    rewrite !expect_zero; try easy. intros h I. now apply IH, (closed_at _ h L).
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
    - unfold prob. rewrite (describes_program _ _ right), expect_zero; try easy.
      intros h I%start_is_listed. now apply never_crowded.
    - intros a [->|[h ->]]%not_crowded; [|rewrite sum_over_only]; unfold sum_over; simpl; ring.
  Qed.
End Course.

(** * Building a course *)

Fixpoint examine (body exit : program) (listing : list walk_state) :
  option (list (history * examined)) :=
  match listing with
  | [] => Some []
  | s :: others =>
      do steps <- results body (only (stage s)); do exits <- results exit (only (stage s));
      do rest <- examine body exit others; Some ((stage s, Build_examined s steps exits) :: rest)
  end.

Definition course_of (p : program) (input : dist set) (m : memory) (listing : list walk_state) :
  option course :=
  do w <- parts_of (opened p);
  let enter := in_order (before_star w) in
  let exit := in_order (after_star w) in
  if has_star enter || has_star (under_star w) || has_star exit then None else
  do start <- gather input (results enter);
  do entries <- examine (under_star w) exit listing;
  let c := Build_course (under_star w) exit m (map fst entries) (index_of entries) start in
  if check_course c then Some c else None.

Lemma examine_sound body exit listing : has_star body = false -> has_star exit = false ->
  forall entries s e, examine body exit listing = Some entries -> In (s, e) entries ->
  follows body (only s) (by_body e) /\ follows exit (only s) (by_exit e).
Proof.
  intros B X. induction listing as [|t l IH]; cbn [examine]; intros entries s e; [now intros [= <-]|].
  destruct (results body _) eqn:RB; [|easy]. destruct (results exit _) eqn:RX; [|easy].
  destruct (examine _ _ l); intros [= <-]. intros [[= <- <-]|I]; eauto using results_sound.
Qed.

Lemma course_of_sound p input m listing c : nonnegative input ->
  course_of p input m listing = Some c -> describes c p input /\ course_memory c = m.
Proof.
  unfold course_of. intros N. destruct (parts_of _) as [w|] eqn:W; [|easy]. apply parts_of_sound in W.
  destruct (_ || _) eqn:Stars; [easy|]. apply orb_false_iff in Stars as [[E B]%orb_false_iff X].
  destruct (gather _ _) as [start|] eqn:G; [|easy]. apply gather_some in G as [-> Enter].
  destruct (examine _ _ _) as [entries|] eqn:Ex; [|easy].
  destruct (check_course _) eqn:C; intros [= <-]. split; auto. split; auto; cbn [course_start].
  - intros s. unfold is_listed, steps_from, exits_from, read_off. cbn [course_table].
    destruct (look_up _ s) eqn:L; [|easy]. apply look_up_listed in L. intros _.
    split; [apply (in_map fst _ _ L) | eapply examine_sound; eauto].
  - apply spread_nonnegative; auto. intros a R%Enter%results_sound; [apply R | easy].
  - intros n f Z. rewrite expect_bind, expect_spread. apply expect_ext_on.
    intros a [_ R]%Enter%results_sound; auto.
    rewrite <- expect_opened, W, expect_in_order, (without_stars n) by easy.
    rewrite <- (R (fun b => expect (unroll n (eval O (under_star w)) b)
      (harvest (in_order (after_star w)) f))).
    + apply expect_ext. intros b. cbn [in_order fold_right eval]. fold (in_order (after_star w)).
      unfold seq. now rewrite expect_bind, (without_stars n _ B), (without_stars n _ X).
    + unfold harvest. now rewrite !lawful_on_empty by auto with lawful.
Qed.
