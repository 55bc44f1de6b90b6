(** A table of places as an automaton that spells each possible output, oldest packet first. *)

From ProbNetKAT Require Export Layout Possible.

(** A place, and the history that has not been spelt. *)
Notation node := (nat * history)%type.
Notation word := (list packet).

Definition done : node := (O, (packet_of [], [])).

Definition spelling (h : history) : word := rev (fst h :: snd h).

Lemma spelling_injective x y : spelling x = spelling y -> x = y.
Proof.
  destruct x, y. unfold spelling. intros E%(f_equal (@rev _)). rewrite !rev_involutive in E.
  now inversion E.
Qed.

Section Automaton.
  Variables (table : nat -> place_kind) (fields : list field).
  Hypothesis table_ok : well_made table.
  Let table_finished : table O = Finished := proj1 table_ok.

  Definition word_of (h : history) : word := spelling (each_packet (erase fields) h).

  (** The packet that [s] spells and the node after it, unless its next step is silent. *)
  Definition spell (s : node) : option (packet * node) :=
    match peel (snd s), table (fst s) with
    | Some (oldest, newer), _ => Some (erase fields oldest, (fst s, newer))
    | None, Ending => Some (erase fields (fst (snd s)), done)
    | None, _ => None
    end.

  Definition moves_to (s t : node) : Prop :=
    match table (fst s) with
    | Block p next => fst t = next /\ can p (snd s) (snd t)
    | Branch places => In (fst t) places /\ snd t = snd s
    | Coin places => In (fst t) (support places) /\ snd t = snd s
    | _ => False
    end.

  Inductive spells : node -> word -> Prop :=
  | spells_done : spells done []
  | spells_letter s x t w : spell s = Some (x, t) -> spells t w -> spells s (x :: w)
  | spells_silently s t w : spell s = None -> moves_to s t -> spells t w -> spells s w.

  Lemma word_extend o h : word_of (with_older [o] h) = erase fields o :: word_of h.
  Proof.
    unfold word_of, spelling, each_packet, with_older. cbn [fst snd]. rewrite map_app, app_comm_cons.
    apply rev_unit.
  Qed.

  Lemma spell_extend start o h : spell (start, with_older [o] h) = Some (erase fields o, (start, h)).
  Proof. unfold spell. cbn [snd]. now rewrite peel_extend. Qed.

  Lemma spell_done : spell done = None.
  Proof. unfold spell. simpl. now rewrite table_finished. Qed.

  Lemma done_spells_nothing w : spells done w -> w = [].
  Proof.
    inversion 1 as [|s x t v S|s t v _ M]; auto; [now rewrite spell_done in S|].
    unfold moves_to in M. simpl in M. now rewrite table_finished in M.
  Qed.

  Lemma only_done_spells_nothing s : spells s [] -> s = done.
  Proof.
    remember [] as w eqn:E. induction 1 as [| |s t w _ M _ IH]; try easy. rewrite (IH E) in M.
    destruct (proj2 table_ok (fst s)). unfold moves_to in M.
    now destruct (table (fst s)), M; simpl; auto.
  Qed.

  (** * Every possible output is spelt *)

  (** A step may as well be taken before the older packets are spelt. *)
  Lemma spells_after_move start next h : forall y w,
    moves_to (start, h) (next, y) -> spells (next, y) w -> spells (start, h) w.
  Proof.
    induction h as [pk|o h IH] using history_induction; intros y w M S.
    - apply (spells_silently _ (next, y)); auto. unfold spell, moves_to in *. simpl in *.
      now destruct (table start).
    - assert (exists x, y = with_older [o] x /\ moves_to (start, h) (next, x)) as (x & -> & X).
      { unfold moves_to in *. cbn [fst snd] in *.
        destruct (table start); try easy; destruct M as [M E]; eauto.
        apply can_extend in E as (x & E & C). eauto. }
      remember (next, with_older [o] x) as s eqn:E. destruct S as [|s l t v L S|s t v L].
      + apply (f_equal spell) in E. now rewrite spell_done, spell_extend in E.
      + rewrite E, spell_extend in L. injection L as <- <-.
        eapply spells_letter; eauto using spell_extend.
      + now rewrite E, spell_extend in L.
  Qed.

  Lemma lays_spells p start next : lays table p start next ->
    forall h y w, can p h y -> spells (next, y) w -> spells (start, h) w.
  Proof.
    induction 1 as [p start next T|p q start next E _ IH| |p q start middle next _ IHp _ IHq
                    |l start next T _ IH|p l start next T B _ IH|p start round next T _ IH];
                      intros h y w.
    - intros C. apply spells_after_move. unfold moves_to. simpl. now rewrite T.
    - rewrite (alike_can _ _ _ _ (equivalent_alike _ _ E)). apply IH.
    - now intros ->%can_skip.
    - intros (x & P & R)%can_seq. eauto.
    - intros (q & (e & <- & I)%in_map_iff & C)%can_par_all S.
      apply (spells_after_move _ (snd e) _ h); eauto.
      unfold moves_to. simpl. rewrite T. auto using in_map.
    - intros (e & I & C)%(can_blend _ _ _ _ _ B) S. apply (spells_after_move _ (snd e) _ h); eauto.
      unfold moves_to. simpl. rewrite T, support_relabel. auto using in_map.
    - assert (Go : forall to h, In to [next; round] -> spells (to, h) w -> spells (start, h) w).
      { intros to x I. apply spells_after_move. unfold moves_to. cbn [fst snd]. now rewrite T. }
      intros (u & [k R] & F) S. revert u h R F.
      induction k as [|k IHk]; intros u h; [intros -> | intros [->|(a & b & -> & A & B)]];
        try (intros [= ->]; apply (Go next); simpl; now auto).
      intros (x & F & G)%follow_app_iff. apply (Go round); [simpl; auto|].
      apply (IH h x); [now exists a | eauto].
  Qed.

  Lemma output_is_spelt start whole : remains table start whole ->
    forall h z, can whole h z -> spells (start, h) (word_of z).
  Proof.
    induction 1 as [start T|p start next rest L _ IH]; intros h z.
    - intros ->%can_skip. induction h as [pk|o h IH] using history_induction.
      + apply (spells_letter _ _ done), spells_done. unfold spell. simpl. now rewrite T.
      + rewrite word_extend. eapply spells_letter, IH. apply spell_extend.
    - intros (y & P & R)%can_seq. eauto using lays_spells.
  Qed.

  (** * Only possible outputs are spelt *)

  Lemma move_remains s t whole : moves_to s t -> remains table (fst s) whole ->
    exists rest, remains table (fst t) rest /\ forall z, can rest (snd t) z -> can whole (snd s) z.
  Proof.
    intros M U%remains_unfolds. unfold moves_to, unfolds in *. destruct (table (fst s)); try easy.
    - destruct M as [-> C], U as (rest & A & R). exists rest. split; auto. intros z Z.
      apply (alike_can _ _ _ _ A), can_seq. eauto.
    - destruct U as (l & rest & A & -> & All), M as [(e & <- & I)%in_map_iff ->].
      exists (Seq (fst e) rest).
      split; auto. intros z (y & P & R)%can_seq. apply (alike_can _ _ _ _ A), can_seq. exists y.
      rewrite can_par_all. eauto using in_map.
    - destruct U as (p & l & rest & A & -> & B & All). rewrite support_relabel in M.
      destruct M as [(e & <- & I)%in_map_iff ->]. exists (Seq (fst e) rest).
      split; auto. intros z (y & P & R)%can_seq. apply (alike_can _ _ _ _ A), can_seq. exists y.
      rewrite (can_blend _ _ _ _ _ B). eauto.
  Qed.

  Lemma spelt_is_output s w : spells s w ->
    forall whole, remains table (fst s) whole -> exists z, can whole (snd s) z /\ word_of z = w.
  Proof.
    induction 1 as [|[start h] x t w L S IH|s t w _ M _ IH]; intros whole R.
    - apply remains_unfolds in R. unfold unfolds in R. simpl in R. now rewrite table_finished in R.
    - destruct h as [pk|o h _] using history_induction.
      + apply remains_unfolds in R. unfold spell, unfolds in *. simpl in L, R.
        destruct (table start); try easy.
        injection L as <- <-. apply done_spells_nothing in S as ->. exists (pk, []). split; auto.
        now apply (alike_can _ _ _ _ R), can_skip.
      + rewrite spell_extend in L. injection L as <- <-. destruct (IH _ R) as (z & C & <-).
        exists (with_older [o] z). rewrite word_extend. split; auto. apply can_extend. eauto.
    - destruct (move_remains _ _ _ M R) as (rest & (z & C & W)%IH & Back). eauto.
  Qed.

  (** * The next letters *)

  Variable fuel : nat.

  Definition silently (s : node) : option (list node) :=
    match spell s, table (fst s) with
    | None, Block p next => do b <- possible fuel None p ⟨snd s⟩; Some (map (pair next) (members b))
    | None, Branch places => Some (map (fun to => (to, snd s)) places)
    | None, Coin places => Some (map (fun to => (to, snd s)) (support places))
    | _, _ => Some []
    end.

  Fixpoint silent_round (l : list node) : option (finset node) :=
    match l with
    | [] => Some ∅
    | s :: l => do ts <- silently s; do b <- silent_round l; Some (fold_right add b ts)
    end.

  (** What [a] can spell next, after any number of silent steps, and the nodes after it. *)
  Definition letters (a : finset node) : option (list (packet * node)) :=
    do b <- iterate (fun a => silent_round (members a)) false fuel a a;
    Some (flat_map (fun s => match spell s with Some e => [e] | None => [] end) (members b)).

  Lemma silently_iff s ts : silently s = Some ts ->
    forall t, In t ts <-> spell s = None /\ moves_to s t.
  Proof.
    unfold silently, moves_to. intros S [to y]. destruct (spell s); [now injection S as <-|].
    cbn [fst snd].
    destruct (table (fst s)); try destruct (possible _ _ _ _) eqn:P; inversion S; try easy;
      rewrite in_map_iff.
    2-3: split; [now intros (x & [= -> <-] & I) | intros (_ & I & ->); eauto].
    setoid_rewrite <- mem_iff. setoid_rewrite (possible_iff _ _ _ _ P). setoid_rewrite mem_single.
    split; [now intros (x & [= <- ->] & h & -> & C) | intros (_ & -> & C); eauto].
  Qed.

  Lemma silent_round_iff l : forall b, silent_round l = Some b ->
    forall t, mem t b = true <-> exists s, In s l /\ spell s = None /\ moves_to s t.
  Proof.
    induction l as [|s l IH]; cbn [silent_round]; intros b R t.
    - injection R as <-. split; [easy | now intros (s & [] & _)].
    - destruct (silently s) eqn:S, (silent_round l); inversion R.
      rewrite mem_fold, orb_true_iff, listed_iff, (silently_iff _ _ S), (IH _ eq_refl). simpl.
      split; [intros [|(x & ? & ?)]; eauto | intros (x & [<-|] & ?); eauto].
  Qed.

  Lemma letters_iff a l : letters a = Some l -> forall x w,
    (exists s, mem s a = true /\ spells s (x :: w)) <-> exists t, In (x, t) l /\ spells t w.
  Proof.
    unfold letters. destruct (iterate _ _ _ _ _) as [b|] eqn:I; intros [= <-] x w.
    setoid_rewrite in_flat_map. split.
    - apply (iterate_closes _ (fun s b =>
        forall t, spell s = None -> moves_to s t -> mem t b = true)) in I as [I C].
      + intros (s & M%I & S). remember (x :: w) as v eqn:E.
        induction S as [|s y t v L S _|s t v L Move _ IH].
        * easy.
        * injection E as -> ->. exists t. split; auto. exists s. rewrite L, <- mem_iff. simpl. auto.
        * apply IH; auto. now apply (C s).
      + intros s c d J Into t L M. auto.
      + intros c d R s M%mem_iff t L T. apply (silent_round_iff _ _ R). eauto.
    - intros (t & (s & M%mem_iff & J) & S). destruct (spell s) eqn:L; [|easy]. destruct J as [->|[]].
      apply (fun Step => iterate_keeps _ (fun s => spells s (x :: w) ->
               exists s, mem s a = true /\ spells s (x :: w)) _ _ _ _ Step I) with (y :=
                 s); eauto using spells_letter.
      intros c d R All y (u & U%mem_iff & N & Move)%(silent_round_iff _ _ R) Y.
      eauto using spells_silently.
  Qed.
End Automaton.
