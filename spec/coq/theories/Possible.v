(** The possible outputs of a program, and the check that no run tests an unknown value. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Closure Paths.

Section Possible.
  (** The most rounds of a star. *)
  Variable fuel : nat.

  (** If there is one: a value that no run may test. [dup] is then read as [skip]. *)
  Variable unknown : option value.

  Definition is_unknown (v : value) : bool :=
    match unknown with Some u => Nat.eqb v u | None => false end.

  Fixpoint asks (t : predicate) (h : history) : bool :=
    match t with
    | Drop | Skip => false
    | Test f _ => is_unknown (get f (fst h))
    | Or t u => asks t h || asks u h
    | And t u => asks t h || holds t h && asks u h
    | Not t => asks t h
    end.

  Fixpoint possible (p : program) (a : set) : option set :=
    if equal a ∅ then Some ∅ else
    match p with
    | Filter t => if existsb (asks t) (members a) then None else Some (select (holds t) a)
    | Assign f v => Some (image (assign f v) a)
    | Dup => Some (if unknown then a else image dup a)
    | Par p q => do b <- possible p a; do c <- possible q a; Some (b ∪ c)
    | Seq p q => do b <- possible p a; possible q b
    | Choice r p q =>
        if always r then possible p a else if never r then possible q a else
        do b <- possible p a; do c <- possible q a; Some (b ∪ c)
    | Star body => iterate (possible body) false fuel a a
    | Unroll body k => iterate (possible body) true k a a
    end.

  (** * It misses no run *)

  Fixpoint asks_along (w : path) (h : history) : bool :=
    match w with
    | [] => false
    | Pass t :: w => asks t h || holds t h && asks_along w h
    | Write f v :: w => asks_along w (assign f v h)
    | Log :: w => asks_along w (dup h)
    end.

  (** As much of a history as [possible] follows. *)
  Definition tracked (h : history) : history := if unknown then (fst h, []) else h.

  Definition lands (w : path) (h : history) (b : set) : Prop :=
    asks_along w h = false /\ forall z, follow w h = Some z -> mem (tracked z) b = true.

  Lemma lands_grow w h a b : a ⊆ b -> lands w h a -> lands w h b.
  Proof. intros I [A F]. split; auto. Qed.

  Lemma lands_app u v b c : (forall y, mem (tracked y) b = true -> lands v y c) ->
    forall h, lands u h b -> lands (u ++ v) h c.
  Proof.
    intros V. unfold lands in *.
    induction u as [|[t| |] u IH]; intros h; cbn [app asks_along follow]; auto.
    - intros [_ F]. auto.
    - destruct (asks t h), (holds t h); simpl; auto; easy.
  Qed.

  Lemma holds_tracked t h : holds t (tracked h) = holds t h.
  Proof. induction t; cbn [holds]; try congruence. unfold tracked. now destruct unknown. Qed.

  Lemma asks_tracked t h : asks t (tracked h) = asks t h.
  Proof.
    induction t; cbn [asks]; rewrite ?holds_tracked; try congruence.
    replace (fst (tracked h)) with (fst h); auto. unfold tracked. now destruct unknown.
  Qed.

  Definition runs_into (p : program) (x : history) (b : set) : Prop :=
    forall w h, takes p w -> tracked h = x -> lands w h b.

  Lemma runs_into_grow p x a b : a ⊆ b -> runs_into p x a -> runs_into p x b.
  Proof. intros I R w h T E. eauto using lands_grow. Qed.

  Lemma leads_lands p b k : forall a, leads (runs_into p) k a b ->
    forall w h, repeats (takes p) k w -> mem (tracked h) a = true -> lands w h b.
  Proof.
    assert (Nil : forall h, mem (tracked h) b = true -> lands [] h b) by now split;
      [|intros z [= <-]].
    induction k as [|k IH]; intros a [I L] w h; [intros -> | intros [->|(u & v & -> & U & V)]]; auto.
    destruct L as (c & R & L). intros M. apply (lands_app _ _ c); [eauto | now apply (R _ M)].
  Qed.

  Lemma possible_lands p : forall a b, possible p a = Some b -> forall x, mem x a = true ->
    runs_into p x b.
  Proof.
    assert (Both : forall p q a b x, (forall b, possible p a = Some b -> runs_into p x b) ->
      (forall b, possible q a = Some b -> runs_into q x b) ->
      (do b <- possible p a; do c <- possible q a; Some (b ∪ c)) = Some b -> runs_into (Par p q) x b).
    { intros q r a b x P R. destruct (possible q a), (possible r a); intros [= <-] w h [T|T] E.
      - eapply lands_grow, P; eauto. sets.
      - eapply lands_grow, R; eauto. sets. }
    induction p; intros a b; cbn [possible]; (destruct (equal_spec a ∅) as [->|_]; [easy|]);
      intros P x M.
    - destruct (existsb _ _) eqn:A; [easy|]. injection P as <-. intros w h -> <-.
      split; cbn [asks_along follow].
      + rewrite andb_false_r, orb_false_r, <- asks_tracked, <- not_true_iff_false in *.
        intros T. apply A, existsb_exists. exists (tracked h). now rewrite <- mem_iff.
      + intros z. destruct (holds t h) eqn:T; intros [= <-]. now rewrite mem_select, M, holds_tracked.
    - injection P as <-. intros w h -> <-. split; auto. intros z [= <-]. apply mem_image.
      exists (tracked h). split; auto. unfold tracked. now destruct unknown.
    - injection P as <-. intros w h -> <-. split; auto. intros z [= <-]. unfold tracked in *.
      destruct unknown; auto. apply mem_image. eauto.
    - apply (Both _ _ a); eauto.
    - destruct (possible p1 a) as [c|] eqn:P1; [|easy]. intros w h (u & v & -> & U & V) E.
      apply (lands_app _ _ c); [intros y Y; now apply (IHp2 _ _ P _ Y) | now apply (IHp1 _ _ P1 _ M)].
    - unfold runs_into. cbn [takes]. destruct (always r); [now apply (IHp1 a)|].
      destruct (never r); [now apply (IHp2 a)|]. apply (Both p1 p2 a); eauto.
    - apply (iterate_closes _ _ (runs_into_grow p) IHp) in P as [I C]. intros w h [k R] <-.
      apply (leads_lands p b k b); auto. now apply closed_leads.
    - apply (iterate_leads _ _ (runs_into_grow p) IHp) in P. intros w h R <-.
      now apply (leads_lands p b k a).
  Qed.
End Possible.

(** * It finds only outputs *)

Lemma repeats_more L : forall i j w, (i <= j)%nat -> repeats L i w -> repeats L j w.
Proof.
  induction i as [|i IH]; intros [|j] w Le; cbn [repeats]; auto; [lia|].
  intros [|(u & v & E & U & V)]; auto. right. exists u, v. auto using le_S_n.
Qed.

Lemma repeats_again (L : path -> Prop) v : L v -> forall k u, repeats L k u ->
  repeats L (S k) (u ++ v).
Proof.
  intros V. assert (One : forall k, repeats L (S k) v).
  { intros k. right. exists v, []. rewrite app_nil_r. destruct k; simpl; auto. }
  induction k as [|k IH]; intros u; [intros -> | intros [->|(x & y & -> & X & Y%IH)]]; try apply One.
  right. exists x, (y ++ v). now rewrite app_assoc.
Qed.

Lemma possible_can fuel p : forall a b, possible fuel None p a = Some b ->
  forall z, mem z b = true -> exists h, mem h a = true /\ can p h z.
Proof.
  assert (Loop : forall p stop k a b,
    (forall a b, possible fuel None p a = Some b ->
       forall z, mem z b = true -> exists h, mem h a = true /\ can p h z) ->
    iterate (possible fuel None p) stop k a a = Some b ->
    forall z, mem z b = true -> exists h, mem h a = true /\ can (Unroll p k) h z).
  { intros q stop k a b Body I. rewrite <- (Nat.add_0_r k).
    eapply (iterate_within _ (fun i z => exists h, mem h a = true /\ can (Unroll q i) h z));
      [| |exact I|easy|].
    - intros i j x Le (h & M & w & R & F). exists h. split; auto. exists w. simpl.
      eauto using repeats_more.
    - intros i c d B All y (x & (h & M & u & U & F)%All & v & V & G)%(Body _ _ B). exists h.
      split; auto.
      exists (u ++ v). split; [now apply repeats_again | apply follow_app_iff; eauto].
    - intros x M. exists x. split; auto. now exists []. }
  assert (Both : forall p q a b z,
    (forall b, possible fuel None p a = Some b -> mem z b = true -> exists h, mem h a = true /\
      can p h z) ->
    (forall b, possible fuel None q a = Some b -> mem z b = true -> exists h, mem h a = true /\
      can q h z) ->
    (do b <- possible fuel None p a; do c <- possible fuel None q a; Some (b ∪ c)) = Some b ->
    mem z b = true -> exists h, mem h a = true /\ can (Par p q) h z).
  { intros q r a b z P R. destruct (possible _ _ q a), (possible _ _ r a); intros [= <-].
    intros [(h & M & w & T & F)%P|(h & M & w & T & F)%R]%mem_either; auto; unfold can; simpl;
      eauto 6. }
  induction p; intros a b; cbn [possible]; (destruct (equal a ∅); [now intros [= <-]|]); intros P z M.
  - destruct (existsb _ _); [easy|]. injection P as <-. rewrite mem_select in M.
    apply andb_prop in M as [M T].
    exists z. split; auto. exists [Pass t]. simpl. now rewrite T.
  - injection P as <-. apply mem_image in M as (h & <- & M). exists h. split; auto.
    now exists [Write f v].
  - injection P as <-. apply mem_image in M as (h & <- & M). exists h. split; auto. now exists [Log].
  - apply (Both _ _ _ b); eauto.
  - destruct (possible _ _ p1 a) as [c|] eqn:P1; [|easy].
    apply (IHp2 _ _ P) in M as (y & (h & M & u & U & F)%(IHp1 _ _ P1) & v & V & G). exists h.
    split; auto.
    exists (u ++ v). rewrite follow_app_iff. simpl. eauto 8.
  - unfold can. cbn [takes]. destruct (always r); [now apply (IHp1 a b)|].
    destruct (never r); [now apply (IHp2 a b)|]. apply (Both p1 p2 _ b); eauto.
  - destruct (Loop _ _ _ _ _ IHp P z M) as (h & H & w & R & F). unfold can. simpl. eauto 6.
  - eauto.
Qed.

Lemma possible_iff fuel p a b : possible fuel None p a = Some b ->
  forall z, mem z b = true <-> exists h, mem h a = true /\ can p h z.
Proof.
  intros P z. split; [now apply (possible_can fuel)|]. intros (h & M & w & T & F).
  now apply (possible_lands _ _ _ _ _ P h M w h T eq_refl).
Qed.
