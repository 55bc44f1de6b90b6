(** The rule for terms without choice. Both sides are run on one unknown packet up to their next
    letter. Wherever the left side stops, the right side must stop too, at the same letter and with
    the same packet; what remains of the two is a new goal. *)

From Coq Require Import Lia Wf_nat.
From ProbNetKAT Require Export Runs.

(** * Computations that ask *)

(** What the unknown packet held at first, or a value that a term gives. *)
Inductive symbol := Initial (f : field) | Given (o : operand).

Notation writes := (list (field * operand)).

Inductive question := AreEqual (x y : symbol) | Passes (x : nat) (w : writes).

(** The latest comes first. *)
Notation answers := (list (question * bool)).

Inductive reply (A : Type) := Known (a : A) | Ask (q : question) | Stuck.
Arguments Known {A}. Arguments Ask {A}. Arguments Stuck {A}.

Definition then_reply {A B} (r : reply A) (k : A -> reply B) : reply B :=
  match r with Known a => k a | Ask q => Ask q | Stuck => Stuck end.
Local Notation "'know' x <- r ; k" := (then_reply r (fun x => k)) (at level 200, x name, r at level 100).

Lemma then_known {A B} (r : reply A) (k : A -> reply B) b :
  then_reply r k = Known b -> exists a, r = Known a /\ k a = Known b.
Proof. destruct r; eauto; easy. Qed.

Fixpoint collect_replies {A B} (f : A -> reply (list B)) (l : list A) : reply (list B) :=
  match l with
  | [] => Known []
  | x :: l => know first <- f x; know rest <- collect_replies f l; Known (first ++ rest)
  end.

Lemma collect_replies_known {A B} (f : A -> reply (list B)) l : forall all,
  collect_replies f l = Known all ->
  (forall x, In x l -> exists some, f x = Known some /\ incl some all) /\
  (forall y, In y all -> exists x some, In x l /\ f x = Known some /\ In y some).
Proof.
  induction l as [|x l IH]; simpl; intros all; [now intros [= <-]|].
  intros (first & F & (rest & [Each From]%IH & [= <-])%then_known)%then_known. split.
  - intros y [<-|(some & ? & ?)%Each]; eauto using incl_appl, incl_appr, incl_refl.
  - intros y [|(w & some & ? & ?)%From]%in_app_or; eauto 6.
Qed.

Section Explore.
  Context {A : Type} (dec : decidable A) (next : A -> reply (list A)).

  (** All that can be reached from [todo]. *)
  Fixpoint explore_all (fuel : nat) (todo seen : list A) : reply (list A) :=
    match fuel, todo with
    | _, [] => Known seen
    | O, _ => Stuck
    | S fuel, x :: todo =>
        if in_dec dec x seen then explore_all fuel todo seen
        else know l <- next x; explore_all fuel (l ++ todo) (x :: seen)
    end.

  Definition leads_into (from into : list A) : Prop :=
    forall x, In x from -> exists l, next x = Known l /\ incl l into.

  Lemma explore_closed fuel all : forall todo seen, explore_all fuel todo seen = Known all ->
    leads_into seen (todo ++ seen) -> incl (todo ++ seen) all /\ leads_into all all.
  Proof.
    induction fuel as [|fuel IH]; intros [|x todo] seen; try easy; try (now intros [= <-]).
    cbn [explore_all]. intros E Seen.
    enough (exists todo' seen', explore_all fuel todo' seen' = Known all /\
      incl ((x :: todo) ++ seen) (todo' ++ seen') /\ leads_into seen' (todo' ++ seen'))
      as (todo' & seen' & E' & More & []%(IH _ _ E')) by eauto using incl_tran.
    destruct (in_dec dec x seen).
    - exists todo, seen. assert (More : incl ((x :: todo) ++ seen) (todo ++ seen)).
      { intros y [<-|]; auto using in_or_app. }
      repeat split; auto. intros y (l & ? & ?)%Seen. eauto using incl_tran.
    - apply then_known in E as (l & N & E). exists (l ++ todo), (x :: seen).
      assert (More : incl ((x :: todo) ++ seen) ((l ++ todo) ++ x :: seen)).
      { intros y. simpl. rewrite !in_app_iff. simpl. tauto. }
      repeat split; auto. intros y [<-|(m & ? & ?)%Seen]; eauto using incl_tran, incl_appl, incl_refl.
  Qed.

  Lemma explore_keeps (P : A -> Prop) fuel all :
    (forall x l y, next x = Known l -> In y l -> P x -> P y) -> forall todo seen,
    explore_all fuel todo seen = Known all -> Forall P todo -> Forall P seen -> Forall P all.
  Proof.
    intros Step. induction fuel as [|fuel IH]; intros [|x todo] seen; try easy; try (now intros [= <-]).
    cbn [explore_all]. intros E [X Todo]%Forall_cons_iff Seen. destruct (in_dec dec x seen); eauto.
    apply then_known in E as (l & N & E). apply (IH _ _ E); auto. apply Forall_app. split; auto.
    apply Forall_forall. eauto.
  Qed.
End Explore.

(** * The unknown packet *)

Definition symbol_dec : decidable symbol.
Proof. intros x y. decide equality; [apply Nat.eq_dec | apply operand_dec]. Defined.

Definition writes_dec : decidable writes := list_eq_dec (pair_dec Nat.eq_dec operand_dec).
Definition stack_dec : decidable (list term) := list_eq_dec term_dec.

Definition question_dec : decidable question.
Proof. intros a b. decide equality; (apply symbol_dec || apply writes_dec || apply Nat.eq_dec). Defined.

Fixpoint field_symbol (w : writes) (f : field) : symbol :=
  match w with
  | [] => Initial f
  | (g, o) :: w => if Nat.eqb f g then Given o else field_symbol w f
  end.

(** The writes stay in the order of their fields. *)
Fixpoint write (f : field) (o : operand) (w : writes) : writes :=
  match w with
  | [] => [(f, o)]
  | (g, p) :: rest =>
      if Nat.eqb f g then (f, o) :: rest else if Nat.ltb f g then (f, o) :: w else (g, p) :: write f o rest
  end.

Fixpoint normal (known : answers) (x : symbol) : symbol :=
  match known with
  | [] => x
  | (AreEqual a b, true) :: earlier => let x := normal earlier x in if symbol_dec a x then b else x
  | _ :: earlier => normal earlier x
  end.

Definition is_constant (x : symbol) : bool := match x with Given (OConstant _) => true | _ => false end.

(** What is still to run, and what has been written. *)
Notation thread := (list term * writes)%type.

(** On each packet of which the answers are true, once it has the writes, whatever the left stack
    gives is given by one of the right stacks. *)
Notation goal := (answers * writes * list term * list (list term))%type.

Definition is_letter (t : term) : bool := match t with TDup | TVariable SDet _ => true | _ => false end.

Section Checker.
  Variables (fuel : nat) (known : answers).

  Definition apart (x y : symbol) (entry : question * bool) : bool :=
    match entry with
    | (AreEqual a b, false) => yes (symbol_dec (normal known a) x) && yes (symbol_dec (normal known b) y)
    | _ => false
    end.

  Definition symbols_equal (x y : symbol) : reply bool :=
    let x := normal known x in
    let y := normal known y in
    if symbol_dec x y then Known true
    else if is_constant x && is_constant y || existsb (apart x y) known || existsb (apart y x) known
    then Known false
    else Ask (if is_constant x then AreEqual y x else AreEqual x y).

  Fixpoint fields_equal (a b : writes) (fields : list field) : reply bool :=
    match fields with
    | [] => Known true
    | f :: rest => know same <- symbols_equal (field_symbol a f) (field_symbol b f);
                   if same then fields_equal a b rest else Known false
    end.

  Definition same_packet (a b : writes) : reply bool := fields_equal a b (map fst (a ++ b)).

  Fixpoint passes_variable (x : nat) (w : writes) (entries : answers) : reply bool :=
    match entries with
    | [] => Ask (Passes x w)
    | (Passes y v, answer) :: rest =>
        know same <- (if Nat.eqb x y then same_packet v w else Known false);
        if same then Known answer else passes_variable x w rest
    | _ :: rest => passes_variable x w rest
    end.

  Fixpoint passes (t : term) (w : writes) : reply bool :=
    match t with
    | TSkip => Known true
    | TTest f o => symbols_equal (field_symbol w f) (Given o)
    | TVariable SPred x => passes_variable x w known
    | TNot t => know b <- passes t w; Known (negb b)
    | TPar t u => know b <- passes t w; if b then Known true else passes u w
    | TSeq t u => know b <- passes t w; if b then passes u w else Known false
    | _ => Known false
    end.

  Definition next_threads (x : thread) : reply (list thread) :=
    match x with
    | ([], _) => Known []
    | (t :: s, w) =>
        if is_pred t then know b <- passes t w; Known (if b then [(s, w)] else [])
        else match t with
             | TSet f o => Known [(s, write f o w)]
             | _ => Known (map (fun way => (way ++ s, w)) (ways t))
             end
    end.

  Definition threads_from (stacks : list (list term)) (w : writes) : reply (list thread) :=
    explore_all (pair_dec stack_dec writes_dec) next_threads fuel (map (fun s => (s, w)) stacks) [].

  (** The rest of an upper thread that stands where the lower one does. *)
  Definition follower (lower upper : thread) : reply (list (list term)) :=
    if stack_dec (firstn 1 (fst upper)) (firstn 1 (fst lower))
    then know same <- same_packet (snd upper) (snd lower); Known (if same then [tl (fst upper)] else [])
    else Known [].

  Definition goals_after (upper : list thread) (lower : thread) : reply (list goal) :=
    if forallb is_letter (firstn 1 (fst lower)) then
      know rests <- collect_replies (follower lower) upper;
      match lower, nodup stack_dec rests with
      | ([], _), [] => Stuck
      | ([], _), _ => Known []
      | (TDup :: s, w), rests => Known [(known, w, s, rests)]
      | (_ :: s, _), rests => Known [([], [], s, rests)]
      end
    else Known [].

  Definition next_goals (w : writes) (lhs : list term) (rhs : list (list term)) : reply (list goal) :=
    know lower <- threads_from [lhs] w;
    if existsb (fun x => forallb is_letter (firstn 1 (fst x))) lower
    then know upper <- threads_from rhs w; collect_replies (goals_after upper) lower
    else Known [].
End Checker.

(** A run that asks is made again for each answer. *)
Fixpoint by_cases (fuel depth : nat) (g : goal) : reply (list goal) :=
  let '(known, w, lhs, rhs) := g in
  match depth, next_goals fuel known w lhs rhs with
  | S depth, Ask q =>
      collect_replies (fun b => by_cases fuel depth ((q, b) :: known, w, lhs, rhs)) [false; true]
  | _, r => r
  end.

Definition goal_dec : decidable goal :=
  pair_dec (pair_dec (pair_dec (list_eq_dec (pair_dec question_dec bool_dec)) writes_dec) stack_dec)
           (list_eq_dec stack_dec).

(** [fuel] bounds each search. Too little rejects. *)
Definition check_kleene (fuel : nat) (p q : term) : bool :=
  is_det p && is_det q &&
  match explore_all goal_dec (by_cases fuel fuel) fuel [([], [], [p], [[q]])] [] with
  | Known _ => true
  | _ => false
  end.

(** * Soundness *)

Section Soundness.
  Variables (I : interpretation) (G : functions).
  Notation runs := (runs I G).
  Notation ends := (ends I G).

  Section Packet.
    Variable pk : packet.

    Definition symbol_value (x : symbol) : value :=
      match x with Initial f => get f pk | Given o => value_of (value_for I) o end.

    Definition written (w : writes) : packet :=
      fold_right (fun e => update (fst e) (value_of (value_for I) (snd e))) pk w.

    Definition truth (q : question) : bool :=
      match q with
      | AreEqual x y => Nat.eqb (symbol_value x) (symbol_value y)
      | Passes x w => holds (pred_for I x) (written w, [])
      end.

    Definition truthful (known : answers) : Prop := forall q b, In (q, b) known -> truth q = b.

    Lemma get_written w f : get f (written w) = symbol_value (field_symbol w f).
    Proof.
      induction w as [|[g o] w IH]; auto. cbn [written fold_right field_symbol fst snd].
      rewrite get_update. now destruct (Nat.eqb f g).
    Qed.

    Lemma written_write f o w : written (write f o w) = update f (value_of (value_for I) o) (written w).
    Proof.
      apply packet_ext. intros h. rewrite get_update, !get_written.
      induction w as [|[g p] w IH]; simpl; [now destruct (Nat.eqb h f)|].
      destruct (Nat.eqb_spec f g) as [->|]; [|destruct (Nat.ltb f g)]; simpl;
        repeat match goal with |- context [Nat.eqb h ?x] => destruct (Nat.eqb_spec h x) end;
        (easy || congruence).
    Qed.

    Lemma normal_value known x : truthful known -> symbol_value (normal known x) = symbol_value x.
    Proof.
      induction known as [|[q b] l IH]; auto. intros T.
      assert (Earlier : symbol_value (normal l x) = symbol_value x).
      { apply IH. intros r c H. apply T. now right. }
      destruct q as [y z|], b; auto. simpl. destruct (symbol_dec y _) as [->|]; auto.
      rewrite <- Earlier. symmetry. apply Nat.eqb_eq, (T (AreEqual _ _)). now left.
    Qed.

    Variable known : answers.
    Hypothesis Truthful : truthful known.

    Lemma symbols_equal_sound x y b :
      symbols_equal known x y = Known b -> Nat.eqb (symbol_value x) (symbol_value y) = b.
    Proof.
      assert (Apart : forall u v, existsb (apart known u v) known = true -> symbol_value u <> symbol_value v).
      { intros u v ([[c d|] []] & H%Truthful & A)%existsb_exists; try easy.
        apply andb_prop in A as [<-%yes_iff <-%yes_iff]. rewrite !normal_value by easy.
        now apply Nat.eqb_neq. }
      unfold symbols_equal. rewrite <- (normal_value known x), <- (normal_value known y) by easy.
      generalize (normal known x) (normal known y). intros u v.
      destruct (symbol_dec u v) as [->|Differ]; [intros [= <-]; apply Nat.eqb_refl|].
      destruct (_ || _) eqn:No; intros [= <-]. apply Nat.eqb_neq.
      apply orb_prop in No as [[Constants|?%Apart]%orb_prop|?%Apart]; auto.
      destruct u as [|[]], v as [|[]]; try easy. simpl. congruence.
    Qed.

    Lemma same_packet_sound a b : same_packet known a b = Known true -> written a = written b.
    Proof.
      intros Same. apply packet_ext. intros f. rewrite !get_written.
      assert (Unwritten : forall w, ~ In f (map fst w) -> field_symbol w f = Initial f).
      { induction w as [|[g o] w IH]; simpl; auto. destruct (Nat.eqb_spec f g); intuition congruence. }
      unfold same_packet in Same. destruct (in_dec Nat.eq_dec f (map fst (a ++ b))) as [H|Not].
      - induction (map fst (a ++ b)) as [|g l IH]; [easy|].
        apply then_known in Same as ([] & E & Same); [|easy].
        destruct H as [->|]; auto. now apply Nat.eqb_eq, symbols_equal_sound.
      - rewrite map_app, in_app_iff in Not. rewrite !Unwritten; tauto.
    Qed.

    Lemma passes_sound t w older : forall b,
      passes known t w = Known b -> holds (guard_of I t) (written w, older) = b.
    Proof.
      induction t as [| | | | |[] x| | | | | |]; intros b; cbn [passes predicate_of holds];
        try (now intros [= <-]).
      - intros <-%symbols_equal_sound. unfold test. cbn [fst]. now rewrite get_written.
      - replace (holds _ _) with (truth (Passes x w))
          by (simpl; induction (pred_for I x); simpl; now rewrite ?IHp, ?IHp1, ?IHp2).
        generalize Truthful. unfold truthful. generalize known at 1 3. intros entries T.
        induction entries as [|[[|y v] c] l IH]; simpl in T; [easy | apply IH; auto |].
        intros ([] & Same & E)%then_known; [|apply IH; auto]. injection E as <-.
        destruct (Nat.eqb_spec x y) as [->|]; [|easy]. apply same_packet_sound in Same.
        rewrite <- (T (Passes y v) c) by auto. simpl. now rewrite Same.
      - intros (c & ->%IHt & [= <-])%then_known. easy.
      - intros ([] & ->%IHt1 & E)%then_known; [now injection E | now apply IHt2].
      - intros ([] & ->%IHt1 & E)%then_known; [now apply IHt2 | now injection E].
    Qed.

    Variable older : list packet.
    Let at_writes (w : writes) : history := (written w, older).

    Lemma assign_written f o w :
      assign f (value_of (value_for I) o) (at_writes w) = at_writes (write f o w).
    Proof. unfold at_writes. now rewrite written_write. Qed.

    (** A run from a thread that stands at its end or at a letter. *)
    Definition stands (k : nat) (s : list term) (h z : history) : Prop :=
      match s with
      | [] => h = z
      | t :: s => exists j y, k = S j /\ emits G t h y /\ runs j s y z
      end.

    Lemma lower_threads all k s h z : leads_into (next_threads known) all all -> runs k s h z ->
      forall w, h = at_writes w -> In (s, w) all ->
      exists x, In x all /\ stands k (fst x) (at_writes (snd x)) z.
    Proof.
      intros Closed. induction 1 as [h|k t s h z P H _ IH|k f o s h z _ IH|k t way s h z P W _ IH|];
        intros w -> M.
      - now exists ([], w).
      - destruct (Closed _ M) as (l & N & Next). simpl in N. rewrite P in N.
        apply then_known in N as (b & B%(passes_sound _ _ older) & [= <-]).
        unfold at_writes in H. rewrite <- B, H in Next. apply (IH w); auto. apply Next. now left.
      - destruct (Closed _ M) as (l & [= <-] & Next). apply (IH _ (assign_written f o w)), Next. now left.
      - destruct (Closed _ M) as (l & N & Next). cbn [next_threads] in N. rewrite P in N.
        apply (IH w eq_refl), Next. apply (in_map (fun way => (way ++ s, w))) in W.
        destruct t; now injection N as <-.
      - exists (t :: s, w). simpl. eauto 6.
    Qed.

    Lemma upper_threads fuel stacks w all : threads_from fuel known stacks w = Known all ->
      Forall (fun x => forall z, ends (fst x) (at_writes (snd x)) z ->
                       exists s, In s stacks /\ ends s (at_writes w) z) all.
    Proof.
      intros E. eapply explore_keeps; [|apply E | |constructor].
      - intros [[|t s] v] l y; cbn [next_threads]; [now intros [= <-]|]. intros N Y Back z [k R].
        apply Back. exists k. cbn [fst snd]. destruct (is_pred t) eqn:P.
        + apply then_known in N as ([] & B%(passes_sound _ _ older) & [= <-]); [|easy].
          destruct Y as [<-|[]]. now apply runs_test.
        + assert (Way : In y (map (fun way => (way ++ s, v)) (ways t)) -> runs k (t :: s) (at_writes v) z).
          { intros (way & <- & W)%in_map_iff. now apply runs_way with way. }
          destruct t; injection N as <-; auto. destruct Y as [<-|[]]. apply runs_set.
          now rewrite assign_written.
      - apply Forall_map, Forall_forall. eauto.
    Qed.
  End Packet.

  (** A goal is met for the runs through [k] letters. *)
  Definition is_met (k : nat) (g : goal) : Prop :=
    let '(known, w, lhs, rhs) := g in
    forall pk older z, truthful pk known -> runs k lhs (written pk w, older) z ->
    exists s, In s rhs /\ ends s (written pk w, older) z.

  Lemma next_goals_sound fuel known w lhs rhs goals k :
    next_goals fuel known w lhs rhs = Known goals ->
    (forall j g, (j < k)%nat -> In g goals -> is_met j g) -> is_met k (known, w, lhs, rhs).
  Proof.
    intros (lower & Lower & N)%then_known Later pk older z T R.
    apply explore_closed in Lower as [Start Closed]; [|easy].
    destruct (lower_threads pk known T older lower _ _ _ _ Closed R w eq_refl) as ([s v] & M & Stands).
    { apply Start. now left. }
    cbn [fst snd] in Stands. assert (Letter : forallb is_letter (firstn 1 s) = true).
    { destruct s as [|[| | | | |[]| | | | | |] s]; auto; now destruct Stands as (? & ? & ? & ? & ?). }
    rewrite (proj2 (existsb_exists _ _)) in N by now exists (s, v).
    apply then_known in N as (upper & Upper%(upper_threads pk known T older) & N).
    apply collect_replies_known in N as [N _]. destruct (N _ M) as (some & A & Some).
    unfold goals_after in A. cbn [fst] in A. rewrite Letter in A.
    apply then_known in A as (rests & [_ From]%collect_replies_known & A).
    enough (exists r, In r (nodup stack_dec rests) /\ ends (firstn 1 s ++ r) (written pk v, older) z)
      as (r & ([u x] & l & U & F & L)%nodup_In%From & E).
    { rewrite Forall_forall in Upper. apply (Upper _ U). unfold follower in F. cbn [fst snd] in *.
      destruct (stack_dec _ _) as [Head|]; [|now injection F as <-].
      apply then_known in F as ([] & Same & [= <-]); [|easy]. destruct L as [<-|[]].
      rewrite (same_packet_sound pk known T _ _ Same). rewrite <- Head in E. now destruct u. }
    destruct s as [|t s].
    - destruct (nodup _ rests) as [|r l] eqn:D; [easy|]. exists r. split; [now left|].
      assert (In r rests) as ([u x] & m & _ & F & L)%From.
      { apply (nodup_In stack_dec). rewrite D. now left. }
      unfold follower in F. destruct (stack_dec _ _) as [Head|]; [|now injection F as <-].
      apply then_known in F as ([] & _ & [= <-]); [|easy]. destruct L as [<-|[]], u; [|easy].
      exists O. rewrite <- Stands. constructor.
    - destruct Stands as (j & y & -> & Emits & Rest).
      enough (exists r, In r (nodup stack_dec rests) /\ ends r y z) as (r & In & i & E).
      { exists r. split; auto. exists (S i). now apply runs_letter with y. }
      destruct t as [| | | | |[]| | | | | |]; try easy; injection A as <-;
        pose proof (Later j _ (le_n _) (Some _ (or_introl eq_refl))) as Met.
      + rewrite Emits in *. now apply Met.
      + destruct y as [new tail]. now apply (Met new tail).
  Qed.

  Lemma by_cases_sound fuel k depth : forall g goals, by_cases fuel depth g = Known goals ->
    (forall j g, (j < k)%nat -> In g goals -> is_met j g) -> is_met k g.
  Proof.
    induction depth as [|depth IH]; intros [[[known w] lhs] rhs] goals; cbn [by_cases];
      [apply next_goals_sound|].
    destruct (next_goals _ _ _ _ _) as [l|q|] eqn:N; [|  |easy].
    - intros [= <-]. now apply (next_goals_sound fuel).
    - intros [Each _]%collect_replies_known Later pk older z T.
      destruct (Each (truth pk q)) as (some & Case & Sub); [destruct (truth pk q); simpl; auto|].
      apply (IH _ _ Case); auto. intros r b [[= <- <-]|]; auto.
  Qed.
End Soundness.

Lemma kleene_sound fuel p q I : check_kleene fuel p q = true -> well_sorted I -> satisfies I (p, q).
Proof.
  intros [[P R]%andb_prop C]%andb_prop W. apply runs_decide; auto. intros G [pk older] z [k Run].
  destruct (explore_all _ _ _ _ _) as [all| |] eqn:E; try easy.
  apply explore_closed in E as [Start Closed]; [|easy].
  assert (Met : forall k g, In g all -> is_met I G k g).
  { intros j. induction (lt_wf j) as [j _ IH]. intros g (l & N & Next)%Closed.
    apply (by_cases_sound _ _ _ _ _ _ _ N). auto. }
  now destruct (Met k _ (Start _ (or_introl eq_refl)) pk older z) as (s & [<-|[]] & Ends).
Qed.
