(** Two rules on the automaton of possible outputs: that one program can output all that another
    can, and that a program can output no long history. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Automaton Cases Checker.

(** * Simulations *)

Section Simulation.
  Variables (table : nat -> place_kind) (fields : list field) (fuel : nat).
  Hypothesis table_ok : well_made table.

  (** Each pair claims that its nodes on the right spell every word that its node on the left does. *)
  Variable pairs : list (node * list node).

  Definition claimed (t : node) (others : list node) : bool :=
    listed t others
      || existsb (fun c => equal (fst c) t && forallb (fun u => listed u others) (snd c)) pairs.

  Definition check_pair (c : node * list node) : bool :=
    negb (equal (fst c) done) &&
    match letters table fields fuel (add (fst c) ∅), letters table fields fuel (of_list (snd c)) with
    | Some mine, Some theirs =>
        forallb (fun '(x, t) => claimed t (map snd (filter (fun e => equal (fst e) x) theirs))) mine
    | _, _ => false
    end.

  Lemma pair_sound : forallb check_pair pairs = true -> forall w c, check_pair c = true ->
    spells table fields (fst c) w -> exists u, In u (snd c) /\ spells table fields u w.
  Proof.
    rewrite forallb_forall. intros All. induction w as [|x w IH]; intros c [Open C]%andb_prop S.
    - apply (only_done_spells_nothing _ _ table_ok) in S. now rewrite S in Open.
    - destruct (letters _ _ _ (add _ _)) as [mine|] eqn:M; [|easy].
      destruct (letters _ _ _ (of_list _)) as [theirs|] eqn:T; [|easy]. rewrite forallb_forall in C.
      destruct (proj1 (letters_iff _ _ _ _ _ M x w)) as (t & I%C & W).
      { exists (fst c). now rewrite mem_add, equal_refl. }
      set (others := map snd _) in I.
      assert (exists u, In u others /\ spells table fields u w) as (u & U & V).
      { apply orb_prop in I
          as [I%listed_iff|(d & D%All & [<-%equal_iff Sub]%andb_prop)%existsb_exists]; [eauto|].
        rewrite forallb_forall in Sub. destruct (IH d D W) as (u & U%Sub%listed_iff & V). eauto. }
      apply in_map_iff in U as ([y v] & <- & [U <-%equal_iff]%filter_In).
      destruct (proj2 (letters_iff _ _ _ _ _ T y w)) as (s & J%in_of_list & R); eauto.
  Qed.
End Simulation.

Definition check_simulation fuel (fields : list field) p q (packets : list packet) pairs : bool :=
  match table_of fuel p q with
  | Some (table, lower, upper) =>
      forallb (check_pair table fields fuel pairs) pairs &&
      forallb (fun r => check_pair table fields fuel pairs ((lower, (r, [])), [(upper, (r, []))]))
              packets
  | None => false
  end.

Lemma can_then_skip p h z : can (Seq p skip) h z <-> can p h z.
Proof. apply alike_can, equivalent_alike, seq_skip. Qed.

Lemma simulation_sound fuel s p q packets pairs k : choice_free q = true ->
  check_simulation fuel (ignored s) p q packets pairs = true -> shown s p q packets k.
Proof.
  unfold check_simulation. intros Free.
  destruct (table_of _ _ _) as [[[table lower] upper]|] eqn:T; [|easy].
  apply table_of_sound in T as (Ok & P & R). intros [Pairs Starts]%andb_prop.
  rewrite forallb_forall in Starts.
  apply settled_shown. intros r C%Starts. apply settled_by_simulation; auto.
  intros z Z%can_then_skip _.
  apply (output_is_spelt _ (ignored s) Ok _ _ P), (pair_sound _ _ _ Ok _ Pairs _ _ C) in Z
    as (u & [<-|[]] & S).
  destruct (spelt_is_output _ _ Ok _ _ S _ R) as (y & Y & E%spelling_injective).
  rewrite can_then_skip in Y. eauto.
Qed.

(** * Outputs of bounded length *)

Section Bounded.
  Variables (table : nat -> place_kind) (fuel : nat).
  Hypothesis table_ok : well_made table.

  Definition after_a_letter (a : finset node) : option (finset node) :=
    do l <- letters table [] fuel a; Some (of_list (map snd l)).

  Fixpoint after_letters (k : nat) (a : finset node) : option (finset node) :=
    match k with O => Some a | S k => do b <- after_a_letter a; after_letters k b end.

  Definition spells_at_most (max_len : nat) (a : finset node) : bool :=
    match (do b <- after_letters (S max_len) a; iterate after_a_letter false fuel b b) with
    | Some later => negb (mem done later)
    | None => false
    end.

  Definition letter_leads (s : node) (b : finset node) : Prop :=
    forall x w, spells table [] s (x :: w) -> exists t, mem t b = true /\ spells table [] t w.

  Lemma after_a_letter_leads a b : after_a_letter a = Some b -> forall s, mem s a = true ->
    letter_leads s b.
  Proof.
    unfold after_a_letter. destruct (letters _ _ _ _) eqn:L; intros [= <-] s M x w S.
    destruct (proj1 (letters_iff _ _ _ _ _ L x w)) as (t & I%(in_map snd)%in_of_list & T); eauto.
  Qed.

  Lemma at_most_sound max_len a s w : spells_at_most max_len a = true -> mem s a = true ->
    spells table [] s w -> (length w <= max_len)%nat.
  Proof.
    unfold spells_at_most. destruct (after_letters _ a) as [b|] eqn:B; [|easy].
    destruct (iterate _ _ _ _ _) as [later|] eqn:I; [|easy]. intros Open%negb_true_iff.
    apply (iterate_closes _ letter_leads) in I as [I C]; [| |apply after_a_letter_leads].
    - assert (Mute : forall w t, mem t later = true -> ~ spells table [] t w).
      { clear w. induction w as [|x w IH]; intros t M S.
        - apply (only_done_spells_nothing _ _ table_ok) in S. congruence.
        - destruct (C t M x w S) as (u & U & V). now apply (IH u). }
      intros M W. apply Nat.lt_succ_r. revert a s w B M W. generalize (S max_len).
      induction n as [|k IH]; cbn [after_letters]; intros a s w B M W.
      + injection B as ->. now apply I, (Mute w) in M.
      + destruct w as [|x w]; [simpl; lia|]. destruct (after_a_letter a) as [c|] eqn:A; [|easy].
        destruct (after_a_letter_leads _ _ A s M x w W) as (t & T & V). apply -> Nat.succ_lt_mono.
        eauto.
    - intros t c d J L x v (u & U%J & V)%L. eauto.
  Qed.
End Bounded.

(** On [a], [p] can output no history of more than [max_len] packets. *)
Definition outputs_fit (fuel max_len : nat) (p : program) (a : set) : bool :=
  match table_of fuel p skip with
  | Some (table, start, _) =>
    spells_at_most table fuel max_len (of_list (map (pair start) (members a)))
  | None => false
  end.

Lemma outputs_fit_sound fuel max_len p a h z : outputs_fit fuel max_len p a = true ->
  mem h a = true -> can p h z -> fits (Some max_len) z = true.
Proof.
  unfold outputs_fit. destruct (table_of _ _ _) as [[[table start] upper]|] eqn:T; [|easy].
  apply table_of_sound in T as (Ok & P & _). intros Short H%mem_iff C%can_then_skip.
  apply (output_is_spelt _ [] Ok _ _ P), (at_most_sound _ _ Ok _ _ _ _ Short) in C.
  - unfold word_of, spelling in C. rewrite rev_length in C. apply Nat.leb_le.
    now rewrite <- (len_each (erase [])).
  - now apply in_of_list, in_map.
Qed.

(** The exact limit, where no output is longer than [max_len]. *)
Definition check_bounded (fuel max_len : nat) hint p (a : set) (result : dist set) : bool :=
  outputs_fit fuel max_len p a && check_eval (Some max_len) None hint p a result.

Lemma bounded_sound fuel max_len hint p a result :
  check_bounded fuel max_len hint p a result = true ->
  is_limit (fun n => eval n p a) result.
Proof.
  intros [Short L%check_eval_sound]%andb_prop. eapply is_limit_same, L. intros n f.
  rewrite expect_push.
  apply eval_on_possible. intros b Can. enough (clip (Some max_len) b = b) as -> by easy.
  apply set_ext. intros z. unfold clip. rewrite mem_select. destruct (mem z b) eqn:M; auto.
  apply Can in M as (h & H & C). exact (outputs_fit_sound _ _ _ _ _ _ Short H C).
Qed.
