(** Two programs that differ only in how their choices nest have the same meaning. A choice of many
    options is a list in a program, and nests in halves in a term. *)

From ProbNetKAT Require Export Tails.

(** The options that are no choice themselves, with their probabilities. *)
Fixpoint options_of (p : program) : dist program :=
  match p with
  | Choice r p q => scale (weight r) (options_of p) ++ scale (1 - weight r) (options_of q)
  | _ => ret p
  end.

Definition possible_options (p : program) : dist program :=
  filter (fun e => negb (Qeq_bool (snd e) 0)) (options_of p).

Fixpoint same_predicate (t u : predicate) : bool :=
  match t, u with
  | Drop, Drop | Skip, Skip => true
  | Test f v, Test g w => Nat.eqb f g && Nat.eqb v w
  | Or t t', Or u u' | And t t', And u u' => same_predicate t u && same_predicate t' u'
  | Not t, Not u => same_predicate t u
  | _, _ => false
  end.

Fixpoint same_up_to_choices (fuel : nat) (p q : program) : bool :=
  match fuel with
  | O => false
  | S fuel =>
      let same := same_up_to_choices fuel in
      match p, q with
      | Filter t, Filter u => same_predicate t u
      | Assign f v, Assign g w => Nat.eqb f g && Nat.eqb v w
      | Dup, Dup => true
      | Par p p', Par q q' | Seq p p', Seq q q' => same p q && same p' q'
      | Star p, Star q => same p q
      | Unroll p k, Unroll q l => Nat.eqb k l && same p q
      | Choice _ _ _, Choice _ _ _ =>
          all2 (fun e d => Qeq_bool (snd e) (snd d) && same (fst e) (fst d)) (possible_options p)
            (possible_options q)
      | _, _ => false
      end
  end.

Lemma same_predicate_sound t : forall u, same_predicate t u = true -> t = u.
Proof.
  induction t; intros []; try easy; simpl; rewrite ?andb_true_iff, ?Nat.eqb_eq; intros E; f_equal;
    intuition.
Qed.

Lemma expect_options n p a f :
  expect (eval n p a) f == expect (possible_options p) (fun q => expect (eval n q a) f).
Proof.
  transitivity (expect (options_of p) (fun q => expect (eval n q a) f)).
  - induction p; try (symmetry; apply (expect_ret _ (fun q => expect (eval n q a) f))).
    cbn [eval options_of]. unfold choice. now rewrite expect_mix, expect_blend, IHp1, IHp2.
  - symmetry. apply expect_without_zeros.
Qed.

Lemma same_up_to_choices_sound n fuel : forall p q,
  same_up_to_choices fuel p q = true -> commutes (fun a => a) (eval n p) (eval n q).
Proof.
  induction fuel as [|fuel IH]; [easy|]. intros [] []; try discriminate; cbn [same_up_to_choices].
  - now intros ->%same_predicate_sound a f.
  - now intros [->%Nat.eqb_eq ->%Nat.eqb_eq]%andb_prop a g.
  - now intros _ a f.
  - intros []%andb_prop. apply commutes_par; auto.
  - intros []%andb_prop. apply commutes_seq; auto.
  - intros All%(all2_sound _ _ _ _ (fun e d _ E => andb_prop _ _ E)) a f.
    rewrite !(expect_options n (Choice _ _ _)).
    induction All as [|[e x] [d y] l m [E%Qeq_bool_iff Same%IH] _ Rest]; [easy|].
    cbn [expect fst snd] in *. now rewrite Rest, E, (Same a f).
  - intros Same. apply commutes_unroll; auto.
  - intros [->%Nat.eqb_eq Same]%andb_prop. apply commutes_unroll; auto.
Qed.
