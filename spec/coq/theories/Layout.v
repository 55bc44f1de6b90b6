(** A program as a table of places.

    A part with no [dup] under a star is one place, a block. Only the constructs around such stars
    are opened. The places get the kernel's numbers if a sequence, a union or a choice of n operands
    is written as a list: nested to the right, and ending in [sequence_end], [Or Drop Drop] or a
    choice of weight 1. The proofs hold for every program. *)

From ProbNetKAT Require Export Alike.

Inductive place_kind :=
| Finished
| Ending
| Block (p : program) (next : nat)
| Branch (places : list nat)
| Coin (places : dist nat).

(** * What a table means *)

Section Meaning.
  Variable table : nat -> place_kind.

  (** From the place [start], the table runs [p] and goes on at [next]. *)
  Inductive lays : program -> nat -> nat -> Prop :=
  | lays_block p start next : table start = Block p next -> lays p start next
  | lays_equivalent p q start next : equivalent p q -> lays q start next -> lays p start next
  | lays_skip next : lays skip next next
  | lays_seq p q start middle next : lays p start middle -> lays q middle next ->
    lays (Seq p q) start next
  | lays_branch l start next : table start = Branch (map snd l) ->
      (forall e, In e l -> lays (fst e) (snd e) next) -> lays (par_all (map fst l)) start next
  | lays_coin p l start next : table start = Coin (relabel snd l) -> blends p fst l ->
      (forall e, In e (support l) -> lays (fst e) (snd e) next) -> lays p start next
  | lays_star p start round next : table start = Branch [next; round] -> lays p round start ->
      lays (Star p) start next.

  (** From this place, what remains to be run is this program. *)
  Inductive remains : nat -> program -> Prop :=
  | remains_nothing start : table start = Ending -> remains start skip
  | remains_more p start next rest : lays p start next -> remains next rest ->
    remains start (Seq p rest).

  Definition unfolds (start : nat) (whole : program) : Prop :=
    match table start with
    | Finished => False
    | Ending => alike whole skip
    | Block p next => exists rest, alike whole (Seq p rest) /\ remains next rest
    | Branch places => exists l rest,
        alike whole (Seq (par_all (map fst l)) rest) /\ places = map snd l /\
        forall e, In e l -> remains (snd e) (Seq (fst e) rest)
    | Coin places => exists p l rest,
        alike whole (Seq p rest) /\ places = relabel snd l /\ blends p fst l /\
        forall e, In e (support l) -> remains (snd e) (Seq (fst e) rest)
    end.

  Lemma unfolds_equivalent start p q : equivalent p q -> unfolds start q -> unfolds start p.
  Proof.
    intros E%equivalent_alike. pose proof (fun r => alike_trans p q r E) as T. unfold unfolds.
    destruct (table start); auto.
    - intros (rest & A & R). eauto.
    - intros (l & rest & A & R). eauto.
    - intros (c & l & rest & A & R). exists c, l, rest. auto.
  Qed.

  Lemma remains_unfolds start whole : remains start whole -> unfolds start whole.
  Proof.
    assert (Same : forall p, alike p p) by now intros; apply equivalent_alike.
    induction 1 as [start T|p start next rest L R U]; [unfold unfolds; now rewrite T|].
    revert rest R U.
    induction L as [p start next T|p q start next E _ IH| |p q start middle next _ IHp Lq IHq
                    |l start next T All _|p l start next T B All _|p start round next T L _];
                      intros rest R U.
    - unfold unfolds. rewrite T. eauto.
    - apply (unfolds_equivalent _ _ (Seq q rest)); auto. now rewrite E.
    - apply (unfolds_equivalent _ _ _ (skip_seq rest) U).
    - apply (unfolds_equivalent _ _ _ (seq_assoc p q rest)). eauto using remains_more.
    - unfold unfolds. rewrite T. exists l, rest. eauto using remains_more.
    - unfold unfolds. rewrite T. exists p, l, rest. eauto 6 using remains_more.
    - unfold unfolds. rewrite T. exists [(skip, next); (Seq p (Star p), round)], rest.
      split; [apply alike_seq, star_unfolds|]. split; auto.
      intros e [<-|[<-|[]]]; simpl; eauto using remains_more, lays_skip, lays_seq, lays_star.
  Qed.
End Meaning.

(** * Building the table *)

(** Given the next place and the first free number: the start, the first number that is then free,
    and the places made. *)
Definition builder := nat -> nat -> nat * nat * list (nat * place_kind).

Definition no_place : builder := fun next free => (next, free, []).
Definition block (p : program) : builder := fun next free => (free, S free, [(free, Block p next)]).

Definition before (first second : builder) : builder := fun next free =>
  let '(middle, free, later) := second next free in
  let '(start, free, earlier) := first middle free in (start, free, earlier ++ later).

Fixpoint side_by_side (builders : dist builder) (next free : nat)
  : dist nat * nat * list (nat * place_kind) :=
  match builders with
  | [] => ([], free, [])
  | (b, r) :: others =>
      let '(start, free, made) := b next free in
      let '(starts, free, more) := side_by_side others next free in
      ((start, r) :: starts, free, made ++ more)
  end.

Definition junction (kind : dist nat -> place_kind) (builders : dist builder) : builder :=
  fun next free =>
  let '(starts, free, made) := side_by_side builders next free in
  (free, S free, (free, kind starts) :: made).

Definition branch (builders : list builder) : builder :=
  junction (fun starts => Branch (support starts)) (map (fun b => (b, 1)) builders).

Definition repeated (body : builder) : builder := fun next star =>
  let '(round, free, made) := body star (S star) in
  (star, free, (star, Branch [next; round]) :: made).

Fixpoint unrolled (body : builder) (k : nat) : builder :=
  match k with O => no_place | S k => branch [no_place; before body (unrolled body k)] end.

Fixpoint logs (p : program) : bool :=
  match p with
  | Filter _ | Assign _ _ => false
  | Dup => true
  | Par p q | Seq p q | Choice _ p q => logs p || logs q
  | Star p | Unroll p _ => logs p
  end.

(** A [dup] stands under a star. *)
Fixpoint keeps_logging (p : program) : bool :=
  match p with
  | Filter _ | Assign _ _ | Dup => false
  | Par p q | Seq p q | Choice _ p q => keeps_logging p || keeps_logging q
  | Star p => logs p
  | Unroll p _ => keeps_logging p
  end.

Definition sequence_end : program := Filter (And Skip Skip).

(** The factors of a sequence, with neighbours that do not keep logging joined. *)
Fixpoint chunks (p : program) : list program :=
  match p with
  | Seq p q =>
      if keeps_logging p then p :: chunks q else
      match chunks q with
      | r :: rest => if keeps_logging r then Seq p sequence_end :: r :: rest else Seq p r :: rest
      | [] => [Seq p sequence_end]
      end
  | Filter (And Skip Skip) => []
  | _ => [p]
  end.

Fixpoint operands (p : program) : list program :=
  match p with Par p q => p :: operands q | Filter (Or Drop Drop) => [] | _ => [p] end.

Fixpoint tosses (p : program) : dist program :=
  match p with
  | Choice r p q =>
      if always r then ret p else if never r then tosses q else
      (p, weight r) :: scale (1 - weight r) (tosses q)
  | _ => ret p
  end.

Fixpoint lay_out (depth : nat) (p : program) : builder :=
  match depth, keeps_logging p, p with
  | S depth, true, Seq _ _ => fold_right before no_place (map (lay_out depth) (chunks p))
  | S depth, true, Par _ _ => branch (map (lay_out depth) (operands p))
  | S depth, true, Choice _ _ _ => junction Coin (relabel (lay_out depth) (tosses p))
  | S depth, true, Star body => repeated (lay_out depth body)
  | S depth, true, Unroll body k => unrolled (lay_out depth body) k
  | _, _, _ => block p
  end.

Fixpoint place_in (made : list (nat * place_kind)) (n : nat) : place_kind :=
  match made with [] => Finished | (k, x) :: rest => if Nat.eqb n k then x else place_in rest n end.

Definition targets (x : place_kind) : list nat :=
  match x with
  | Block _ next => [next]
  | Branch places => places
  | Coin places => support places
  | _ => []
  end.

(** Place 0 is kept for the end of a word. *)
Definition well_made (table : nat -> place_kind) : Prop :=
  table O = Finished /\ forall n, ~ In O (targets (table n)).

(** The table of two programs, and the places at which they start. *)
Definition table_of (depth : nat) (p q : program) : option ((nat -> place_kind) * nat * nat) :=
  let '(lower, free, made) := lay_out depth p 1%nat 2%nat in
  let '(upper, _, more) := lay_out depth q 1%nat free in
  let all := (O, Finished) :: (1%nat, Ending) :: made ++ more in
  if distinct (map fst all) && forallb (fun e => negb (listed O (targets (snd e)))) all
  then Some (place_in all, lower, upper) else None.

(** * The table is right *)

Lemma end_is_skip : equivalent sequence_end skip.
Proof. intros n a. apply (bind_ret_left a ret). Qed.

Lemma chunks_equivalent p : equivalent p (seq_all (chunks p)).
Proof.
  assert (One : forall p, equivalent p (seq_all [p])) by (intros; symmetry; apply seq_skip).
  induction p as [t| | | |p _ q IH| | |]; try apply One.
  - destruct t as [| | | |[] []|]; apply One || apply end_is_skip.
  - cbn [chunks]. rewrite IH at 1. destruct (keeps_logging p); [easy|].
    destruct (chunks q) as [|r rest]; [|destruct (keeps_logging r)]; cbn [seq_all fold_right];
      now rewrite seq_assoc, ?end_is_skip, ?skip_seq.
Qed.

Lemma operands_equivalent p : equivalent p (par_all (operands p)).
Proof.
  assert (One : forall p, equivalent p (par_all [p])) by (intros; symmetry; apply par_drop).
  induction p as [[| | |[] []| |]| | |p _ q IH| | | |]; try apply One; try easy.
  now apply par_equivalent.
Qed.

Lemma tosses_blend p : blends p (fun q => q) (tosses p).
Proof.
  assert (One : forall p, blends p (fun q => q) (ret p)).
  { split; [now repeat constructor | intros; now rewrite expect_ret]. }
  induction p as [| | | | |r p _ q [Positive IH]| |]; try apply One. cbn [tosses].
  unfold always, never.
  assert (Mix : forall n a f, expect (eval n (Choice r p q) a) f ==
    weight r * expect (eval n p a) f + (1 - weight r) * expect (eval n q a) f) by (intros;
      apply expect_mix).
  destruct (Qeq_bool _ 1) eqn:A; [|destruct (Qeq_bool _ 0) eqn:Z].
  - apply Qeq_bool_iff in A. split; [apply One|]. intros. rewrite Mix, expect_ret, A. ring.
  - apply Qeq_bool_iff in Z. split; auto. intros. rewrite Mix, <- IH, Z. ring.
  - apply Qeq_bool_neq in A, Z. assert (0 < weight r < 1) by (generalize (weight_bounds r); lra).
    split.
    + constructor; [easy|]. apply Forall_map. revert Positive. apply Forall_impl. intros [x s]. simpl.
      nra.
    + intros. rewrite Mix. cbn [expect]. now rewrite expect_scale, <- IH.
Qed.

Section Built.
  Variable table : nat -> place_kind.

  Definition entered (made : list (nat * place_kind)) : Prop :=
    Forall (fun e => table (fst e) = snd e) made.

  Definition builds (b : builder) (p : program) : Prop :=
    forall next free, entered (snd (b next free)) -> lays table p (fst (fst (b next free))) next.

  Lemma builds_equivalent b p q : equivalent p q -> builds b q -> builds b p.
  Proof. intros E B next free M. eauto using lays_equivalent. Qed.

  Lemma builds_skip : builds no_place skip.
  Proof. intros next free _. apply lays_skip. Qed.

  Lemma builds_block p : builds (block p) p.
  Proof. intros next free M%Forall_inv. now apply lays_block. Qed.

  Lemma builds_before b c p q : builds b p -> builds c q -> builds (before b c) (Seq p q).
  Proof.
    intros B C next free. unfold before. specialize (C next free).
    destruct (c next free) as [[middle k] later].
    specialize (B middle k). destruct (b middle k) as [[start j] earlier]. intros []%Forall_app.
    eapply lays_seq; [apply B | apply C]; easy.
  Qed.

  Lemma builds_side_by_side next bs (ps : dist program) :
    Forall2 (fun b p => builds (fst b) (fst p) /\ snd b = snd p) bs ps ->
    forall free, entered (snd (side_by_side bs next free)) ->
    exists l, fst (fst (side_by_side bs next free)) = relabel snd l /\ ps = relabel fst l /\
      forall e, In e (support l) -> lays table (fst e) (snd e) next.
  Proof.
    induction 1 as [|[b r] [p s] bs ps [B E] _ IH]; intros free; [now exists []|].
    cbn [side_by_side fst snd] in *.
    specialize (B next free). destruct (b next free) as [[start k] made]. specialize (IH k).
    destruct (side_by_side bs next k) as [[starts j] more]. cbn [fst snd] in *.
    intros [M (l & -> & -> & All)%IH]%Forall_app. exists ((p, start, r) :: l). subst. repeat split.
    intros e [<-|]; auto.
  Qed.

  Lemma builds_branch bs ps : Forall2 builds bs ps -> builds (branch bs) (par_all ps).
  Proof.
    intros All next free. unfold branch, junction.
    generalize (builds_side_by_side next (map (fun b => (b, 1)) bs) (map (fun p => (p, 1)) ps)).
    intros S.
    specialize (fun F => S F free). destruct (side_by_side _ _ _) as [[starts k] made].
    cbn [fst snd] in *.
    intros [T M]%Forall_cons_iff. destruct S as (l & -> & E%(f_equal support) & L); auto.
    - clear - All. induction All; constructor; auto.
    - rewrite support_relabel in E. rewrite support_relabel in T.
      unfold support in E at 1. rewrite map_map, map_id in E. subst ps.
      now apply lays_branch.
  Qed.

  Lemma builds_coin (make : program -> builder) p : (forall q, builds (make q) q) ->
    builds (junction Coin (relabel make (tosses p))) p.
  Proof.
    intros All next free. unfold junction. destruct (tosses_blend p) as [Positive B].
    pose proof (fun F => builds_side_by_side next (relabel make (tosses p)) (tosses p) F free) as S.
    destruct (side_by_side _ _ _) as [[starts k] made]. cbn [fst snd] in *.
    intros [T M]%Forall_cons_iff. destruct S as (l & -> & E & L); auto.
    - clear - All. induction (tosses p) as [|[q r]]; constructor; simpl; auto.
    - apply (lays_coin _ _ l); auto. rewrite E in *. split.
      + unfold relabel in Positive. rewrite Forall_map in Positive. revert Positive.
        apply Forall_impl. now intros [].
      + intros. now rewrite B, expect_relabel.
  Qed.

  Lemma builds_star b p : builds b p -> builds (repeated b) (Star p).
  Proof.
    intros B next star. unfold repeated. specialize (B star (S star)).
    destruct (b star _) as [[round k] made].
    intros [T M]%Forall_cons_iff. apply (lays_star _ _ _ round); auto.
  Qed.

  Lemma builds_unroll b p k : builds b p -> builds (unrolled b k) (Unroll p k).
  Proof.
    intros B. induction k; [now apply (builds_equivalent _ _ skip), builds_skip|].
    apply (builds_equivalent _ _ _ (unroll_unfolds p k)), builds_branch.
    auto using builds_skip, builds_before.
  Qed.

  Lemma lay_out_builds depth : forall p, builds (lay_out depth p) p.
  Proof.
    induction depth as [|depth IH]; intros p; cbn [lay_out]; [apply builds_block|].
    destruct (keeps_logging p); [|apply builds_block].
    destruct p; auto using builds_block, builds_coin, builds_star, builds_unroll.
    - apply (builds_equivalent _ _ _ (operands_equivalent _)), builds_branch.
      induction (operands _); constructor; auto.
    - apply (builds_equivalent _ _ _ (chunks_equivalent _)).
      induction (chunks _); [apply builds_skip | now apply builds_before].
  Qed.
End Built.

Lemma place_in_entered made : NoDup (map fst made) -> entered (place_in made) made.
Proof.
  intros D. apply Forall_forall. induction made as [|[k x] made IH]; [easy|].
  apply NoDup_cons_iff in D as [New D].
  intros e [<-|I]; simpl; [now rewrite Nat.eqb_refl|].
  destruct (Nat.eqb_spec (fst e) k) as [<-|]; auto.
  now apply (in_map fst) in I.
Qed.

Lemma table_of_sound depth p q table lower upper : table_of depth p q = Some (table, lower, upper) ->
  well_made table /\ remains table lower (Seq p skip) /\ remains table upper (Seq q skip).
Proof.
  unfold table_of. pose proof (fun t => lay_out_builds t depth p 1%nat 2%nat) as P.
  destruct (lay_out depth p _ _) as [[x free] made].
  pose proof (fun t => lay_out_builds t depth q 1%nat free) as R.
  destruct (lay_out depth q _ _) as [[y k] more]. set (all := _ :: _).
  destruct (_ && _) eqn:D; [|easy].
  intros E. assert (table = place_in all /\ lower = x /\ upper = y) as (-> & -> & ->)
    by now inversion E.
  apply andb_prop in D as [D Zero].
  apply distinct_iff, place_in_entered, Forall_inv_tail, Forall_inv_tail, Forall_app in D as [].
  repeat split; [|apply (remains_more _ _ _ 1%nat); auto using remains_nothing ..].
  intros n. clear - Zero. induction all as [|[i z] l IH]; [easy|].
  apply andb_prop in Zero as [Z Zero].
  cbn [place_in]. destruct (Nat.eqb n i); auto. intros I%listed_iff. cbn [snd] in Z.
  now rewrite I in Z.
Qed.
