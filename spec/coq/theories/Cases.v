(** A few packets stand for all.

    A run looks at a packet only through its tests. If a stand-in answers every test as the real
    packet does, the real outputs are those of the stand-in, with the real values put back. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Possible Lifting.

(** * What programs say of fields and values *)

Fixpoint tested (t : predicate) : list (field * value) :=
  match t with
  | Drop | Skip => []
  | Test f v => [(f, v)]
  | Or t u | And t u => tested t ++ tested u
  | Not t => tested t
  end.

(** The tests of [p], and with [writes] its assignments too. *)
Fixpoint vocabulary (writes : bool) (p : program) : list (field * value) :=
  match p with
  | Filter t => tested t
  | Assign f v => if writes then [(f, v)] else []
  | Dup => []
  | Par p q | Seq p q | Choice _ p q => vocabulary writes p ++ vocabulary writes q
  | Star p | Unroll p _ => vocabulary writes p
  end.

Definition mentions : program -> list (field * value) := vocabulary true.
Definition tests : program -> list (field * value) := vocabulary false.

Lemma tests_mentioned p : incl (tests p) (mentions p).
Proof. unfold tests, mentions. induction p; simpl; auto using incl_refl, incl_app_app. easy. Qed.

Definition said_by (p : program) (x : action) : Prop :=
  match x with
  | Pass t => incl (tested t) (tests p)
  | Write f v => In (f, v) (mentions p)
  | Log => True
  end.

Lemma takes_said q p : incl (tests p) (tests q) -> incl (mentions p) (mentions q) ->
  forall w, takes p w -> Forall (said_by q) w.
Proof.
  assert (R : forall (L : path -> Prop), (forall w, L w -> Forall (said_by q) w) ->
    forall k w, repeats L k w -> Forall (said_by q) w).
  { intros L B. induction k; intros w; [intros -> | intros [->|(u & v & -> & U & V)]];
      rewrite ?Forall_app; auto. }
  unfold tests, mentions. induction p; cbn [vocabulary takes]; intros T M w;
    try (apply incl_app_inv in T as [], M as []).
  1-3: intros ->; repeat constructor; auto; apply M; now left.
  - intros [|]; auto.
  - intros (u & v & -> & U & V). apply Forall_app. auto.
  - destruct (always r), (never r); auto. intros [|]; auto.
  - intros [k K]. eauto.
  - eauto.
Qed.

(** * A stand-in and a real packet *)

Lemma len_each g h : len (each_packet g h) = len h.
Proof. unfold len. simpl. now rewrite map_length. Qed.

Lemma fits_shorter L x y : (len x <= len y)%nat -> fits L y = true -> fits L x = true.
Proof. destruct L; auto. unfold fits. rewrite !Nat.leb_le. lia. Qed.

Section StandIn.
  Variables (p : program) (unknown : option value).

  Definition stands_for (r real : packet) : Prop := forall f,
    get f r = get f real \/
    ~ In (f, get f r) (mentions p) /\
      (is_unknown unknown (get f r) = true \/ ~ In (f, get f real) (tests p)).

  Variables (r real : packet) (older : list packet).
  Hypothesis r_stands : stands_for r real.

  Definition restore (pk : packet) : packet :=
    build (extent real + extent pk)
          (fun f => if Nat.eqb (get f pk) (get f r) then get f real else get f pk).

  Definition replay (h : history) : history := with_older older (each_packet restore h).

  Lemma get_restore f pk :
    get f (restore pk) = if Nat.eqb (get f pk) (get f r) then get f real else get f pk.
  Proof.
    unfold restore. rewrite get_build; auto. intros.
    rewrite (get_beyond f real), (get_beyond f pk) by lia.
    now destruct (Nat.eqb _ _).
  Qed.

  Lemma replay_start : replay (r, []) = (real, older).
  Proof.
    unfold replay, with_older. simpl. f_equal. apply packet_ext. intros f.
    now rewrite get_restore, Nat.eqb_refl.
  Qed.

  Lemma replay_holds t h : incl (tested t) (tests p) -> asks unknown t h = false ->
    holds t (replay h) = holds t h.
  Proof.
    induction t; cbn [tested holds asks]; intros I A; try apply incl_app_inv in I as [];
      try apply orb_false_iff in A as [A B]; rewrite ?IHt, ?IHt1; auto.
    - assert (T : In (f, v) (tests p)) by (apply I; now left). unfold test.
      cbn [replay with_older each_packet fst].
      rewrite get_restore. destruct (Nat.eqb_spec (get f (fst h)) (get f r)) as [E|]; auto.
      rewrite E in *.
      destruct (r_stands f) as [->|[M [U|N]]]; [easy | congruence|].
      apply eq_true_iff_eq. rewrite !Nat.eqb_eq. split; intros <-; [easy|].
      now apply tests_mentioned in T.
    - now rewrite IHt2.
    - destruct (holds t1 h); simpl; auto.
  Qed.

  Lemma replay_assign f v h : In (f, v) (mentions p) -> assign f v (replay h) = replay (assign f v h).
  Proof.
    intros M. unfold replay, with_older, assign. simpl. f_equal. apply packet_ext. intros g.
    rewrite get_update, !get_restore, get_update. destruct (Nat.eqb_spec g f) as [->|]; auto.
    destruct (Nat.eqb_spec v (get f r)) as [->|]; auto. now destruct (r_stands f).
  Qed.

  Lemma replay_follow w : Forall (said_by p) w -> forall h, asks_along unknown w h = false ->
    follow w (replay h) = option_map replay (follow w h).
  Proof.
    induction 1 as [|[t|f v|] w S _ IH]; intros h; cbn [follow asks_along]; auto.
    - intros [A B]%orb_false_iff. rewrite replay_holds by easy. destruct (holds t h); auto.
    - rewrite replay_assign by easy. apply IH.
    - apply (IH (dup h)).
  Qed.

  Lemma len_replay h : len (replay h) = (len h + length older)%nat.
  Proof. unfold len. simpl. now rewrite app_length, map_length. Qed.

  (** What a scope hides of the stand-in's output, it hides of the real one. *)
  Lemma view_replay s X : view s (image replay X) = view s (image replay (view s X)).
  Proof.
    set (E := each_packet (erase (ignored s))).
    assert (Erase : forall h, E (replay (E h)) = E (replay h)).
    { assert (One : forall pk,
        erase (ignored s) (restore (erase (ignored s) pk)) = erase (ignored s) (restore pk)).
      { intros pk. apply packet_ext. intros f. rewrite !get_erase, !get_restore, get_erase.
        now destruct (listed _ _). }
      intros h. unfold E, replay, with_older, each_packet. cbn [fst snd].
      rewrite One, !map_app, !map_map.
      do 2 f_equal. now apply map_ext. }
    apply same_members. intros z. rewrite !mem_view. fold E. split.
    - intros (y & <- & (h & <- & M)%mem_image & F). exists (replay (E h)). repeat split; auto.
      + apply mem_image. exists (E h). split; auto. apply mem_view. exists h. repeat split; auto.
        revert F. apply fits_shorter. rewrite len_replay. lia.
      + revert F. apply fits_shorter. unfold E. now rewrite !len_replay, len_each.
    - intros (y & <- & (x & <- & (h & <- & M & _)%mem_view)%mem_image & F). exists (replay h).
      split; [symmetry; apply Erase|]. split; [apply mem_image; eauto|].
      revert F. apply fits_shorter. now rewrite !len_replay, len_each.
  Qed.
End StandIn.

Lemma image_grows g : grows (image g).
Proof. intros a b I z (h & E & M%I)%mem_image. apply mem_image. eauto. Qed.

Lemma stand_in_determines s p q unknown r h : stands_for (Par p q) unknown r (fst h) ->
  (forall w, takes (Par p q) w -> asks_along unknown w (r, []) = false) ->
  determines s p q (view s) (alone r) ⟨h⟩.
Proof.
  destruct h as [real older]. intros S Quiet.
  exists (fun X => view s (image (replay r real older) X)).
  split; [intros X Y I; now apply view_monotone, image_grows|]. intros ws W. rewrite <- view_replay.
  f_equal.
  assert (F : forall w, In w ws ->
    follow w (real, older) = option_map (replay r real older) (follow w (r, []))).
  { intros w T%W. rewrite <- (replay_start r real older) at 1.
    apply (replay_follow _ _ _ _ _ S); auto. revert T. now apply takes_said. }
  apply same_members. intros z. rewrite mem_image, mem_along_single. unfold alone. split.
  - intros (w & I & G). rewrite (F w I) in G. destruct (follow w (r, [])) as [y|] eqn:Y; inversion G.
    exists y. rewrite mem_along_single. eauto.
  - intros (y & <- & (w & I & G)%mem_along_single). exists w. now rewrite (F w I), G.
Qed.

(** * A tree of cases *)

(** A split has a case for each of some values of its field, and one for all others. *)
Inductive case_tree :=
| Leaf
| Split (f : field) (cases : list (value * case_tree)) (others : case_tree).

Section Tree.
  (** The tests of the programs, and the value that stands for all others. *)
  Variables (asked : list (field * value)) (other : value).

  Fixpoint leaves (t : case_tree) (pk : packet) : list packet :=
    match t with
    | Leaf => [pk]
    | Split f cases others =>
        flat_map (fun c => leaves (snd c) (update f (fst c) pk)) cases
        ++ leaves others (update f other pk)
    end.

  Fixpoint exhaustive (t : case_tree) : bool :=
    match t with
    | Leaf => true
    | Split f cases others =>
        let values := map fst cases in
        forallb (fun e => negb (Nat.eqb (fst e) f) || listed (snd e) values) asked
        && forallb (fun c => exhaustive (snd c)) cases && exhaustive others
    end.

  Lemma case_tree_induction (P : case_tree -> Prop) : P Leaf ->
    (forall f cases others, Forall (fun c => P (snd c)) cases -> P others ->
      P (Split f cases others)) ->
    forall t, P t.
  Proof.
    intros Base Step. fix IH 1. intros [|f cases others]; [exact Base|]. apply Step; [|apply IH].
    induction cases as [|[v t] cases]; constructor; [apply IH | assumption].
  Qed.

  Lemma leaf_stands p unknown real : incl (tests p) asked ->
    (forall f, ~ In (f, other) (mentions p)) ->
    forall t pk, exhaustive t = true -> stands_for p unknown pk real ->
    exists r, In r (leaves t pk) /\ stands_for p unknown r real.
  Proof.
    intros Asked Other. induction t as [|f cases others All IH] using case_tree_induction; intros pk.
    - exists pk. simpl. auto.
    - cbn [exhaustive leaves]. rewrite !andb_true_iff, !forallb_forall.
      intros [[Values Cases] Others] S.
      rewrite Forall_forall in All. destruct (listed (get f real) (map fst cases)) eqn:L.
      + apply listed_iff, in_map_iff in L as (c & V & C).
        destruct (All c C (update f (fst c) pk)) as (r & I & R); auto.
        * intros g. rewrite get_update. destruct (Nat.eqb_spec g f) as [->|]; auto.
        * exists r. rewrite in_app_iff, in_flat_map. eauto.
      + destruct (IH (update f other pk)) as (r & I & R); eauto using in_or_app.
        intros g. rewrite get_update. destruct (Nat.eqb_spec g f) as [->|]; auto. right. split; auto.
        right. intros T%Asked%Values. cbn [fst snd] in T. rewrite Nat.eqb_refl in T.
        exact (eq_true_false_abs _ T L).
  Qed.
End Tree.

(** The packet with [unknown] in each of [fields]. *)
Definition blank (unknown : value) (fields : list field) : packet :=
  fold_right (fun f => update f unknown) (packet_of []) fields.

Lemma get_blank unknown fields f :
  get f (blank unknown fields) = if listed f fields then unknown else O.
Proof.
  induction fields as [|g l IH]; [now destruct f|]. cbn [blank fold_right listed existsb].
  rewrite get_update.
  destruct (Nat.eqb_spec f g), (equal_spec f g); easy.
Qed.

(** The packets that stand for all others in [p] and [q], if the tree [t] shows that they do. *)
Definition check_cases (fuel : nat) (other unknown : value) (p q : program) (t : case_tree)
  : option (list packet) :=
  let known := mentions (Par p q) in
  let packets := leaves other t (blank unknown (members (of_list (map fst known)))) in
  if forallb (fun e => negb (Nat.eqb (snd e) other || Nat.eqb (snd e) unknown)) known
     && exhaustive (members (of_list (tests (Par p q)))) t
     && accepted (possible fuel (Some unknown) (Par p q) (of_list (map (fun r => (r, [])) packets)))
  then Some packets else None.

Lemma in_of_list {A} `{Ordered A} (x : A) l : mem x (of_list l) = true <-> In x l.
Proof. now rewrite mem_of_list, listed_iff. Qed.

Lemma cases_cover s fuel other unknown p q t packets :
  check_cases fuel other unknown p q t = Some packets -> covers_all s p q packets.
Proof.
  unfold check_cases. set (start := blank _ _). destruct (_ && _) eqn:C; intros [= <-] h.
  apply andb_prop in C as [[Fresh Exhaustive]%andb_prop Quiet]. rewrite forallb_forall in Fresh.
  destruct (possible _ _ _ _) as [b|] eqn:P; [|easy].
  destruct (leaf_stands (members (of_list (tests (Par p q)))) other (Par p q) (Some unknown) (fst h))
    with (t := t) (pk := start) as (r & I & S); auto.
  - intros e I. now apply mem_iff, in_of_list.
  - intros f M%Fresh. cbn [snd] in M. now rewrite Nat.eqb_refl in M.
  - intros f. right. unfold start. rewrite get_blank. destruct (listed f _) eqn:L.
    + split; [|left; apply Nat.eqb_refl]. intros M%Fresh. cbn [snd] in M.
      now rewrite Nat.eqb_refl, orb_true_r in M.
    + assert (Absent : forall v, ~ In (f, v) (mentions (Par p q))).
      { intros v M%(in_map fst)%in_of_list. exact (eq_true_false_abs _ M L). }
      split; auto. right. now intros T%tests_mentioned%Absent.
  - exists r. split; auto. apply (stand_in_determines _ _ _ _ _ _ S). intros w T.
    apply (possible_lands _ _ _ _ _ P (r, [])); auto. apply in_of_list, in_map_iff. eauto.
Qed.
