(** Reads the statements about single programs and distributions, with their proofs. *)

open Refusal
open Json
open Forms

let kind json = text (Option.value (List.assoc_opt "kind" (entries json)) ~default:`Null)

let fact names json : Model.fact =
  match kind json with
  | "order" ->
      let get = record [ "kind"; "left"; "right"; "holds" ] json in
      SOrder (dist names (get "left"), dist names (get "right"), boolean (get "holds"))
  | "eval" ->
      let get = record [ "kind"; "program"; "input"; "n"; "max_len"; "result" ] json in
      SEval
        ( program names (get "program"),
          set names (get "input"),
          nullable depth (get "n"),
          nullable length (get "max_len"),
          dist names (get "result") )
  | "compare" -> SCompare (Comparisons.compare_claim names json)
  | "relate" -> SCompare (Comparisons.relate_claim names json)
  | "census" -> SCensus (Counts.census names json)
  | "measure" -> SMeasure (Counts.measure names json)
  | "expect" -> SExpect (Counts.expectations names json)
  | "network" -> SNetwork (Counts.network names json)
  | other -> bad "a statement of the kind %S cannot stand here" other

let grounded names statement proof : Model.fact * Model.grounds =
  let asserted = fact names statement in
  ( asserted,
    match (variant proof, asserted) with
    | ("coupling", moves), _ -> POrder (Coupling (coupling names moves))
    | ("open", generators), _ -> POrder (Open (open_set names generators))
    | ("loops", json), _ -> PLoops (Chains (loops names json))
    | ("bounded", json), _ ->
        let get = record [ "max_len"; "loops" ] json in
        PLoops (ChainsUpTo (fuel, length (get "max_len"), loops names (get "loops")))
    | ("arguments", json), SCompare s -> Comparisons.arguments names s json
    | ("walk", json), _ -> PWalk (Counts.walk names json)
    | ("nested", json), SExpect s ->
        let get = record [ "states"; "loops" ] json in
        let hint = Counts.with_filter_spelt_out names statement s (loops names (get "loops")) in
        PNested (Counts.walk names (get "states"), hint)
    | ("endless", json), _ -> PEndless (Counts.walk names json)
    | ("comparison", json), SCompare s when kind statement = "compare" ->
        Comparisons.comparison names s json
    | _ -> bad "this kind of proof does not fit the statement" )

(** The statement and the proof of what is a certificate in format 1, well formed or not. *)
let envelope json =
  let member key =
    match List.assoc_opt key (entries json) with
    | Some found -> found
    | None -> bad "not a certificate: `%s` is missing" key
  in
  let format = natural ~bits:32 (member "format") in
  if not (Z.equal format Z.one) then bad "certificate format %s is unknown" (Z.to_string format);
  (member "statement", member "proof")

(** As [envelope], and refuses any other key. *)
let parts json =
  let (_ : string -> Json.t) = record [ "format"; "statement"; "proof" ] json in
  envelope json
