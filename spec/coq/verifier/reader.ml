(** Reads a certificate into the model's types. What is printed is what the extracted checker
    accepted, so a fault in reading cannot make a false statement appear. *)

open Json

let assertion names statement proof : Model.assertion * Model.proof_of_assertion =
  match (Facts.kind statement, variant proof) with
  | "theory", ("derivation", derivation) -> Theories.theory names statement derivation
  | _ ->
      let fact, grounds = Facts.grounded names statement proof in
      (OneFact fact, Directly grounds)

let certificate names json : Model.assertion list * Model.proof_of_assertion list =
  let statement, proof = Facts.parts json in
  List.split
    (match (Facts.kind statement, variant proof) with
    | "all", ("all", proofs) ->
        let statements = items (record [ "kind"; "statements" ] statement "statements") in
        if List.compare_lengths statements (items proofs) <> 0 then
          Refusal.bad "each statement needs one proof";
        List.map2 (assertion names) statements (items proofs)
    | _ -> [ assertion names statement proof ])
