(** Finds the chain of a star: its states, ranks and expected visits. Not trusted: the extracted
    checker confirms what it finds. *)

module Row = Map.Make (Int)

module States = Map.Make (struct
  type t = Forms.set * Forms.set

  let compare = compare
end)

module Loops = Map.Make (struct
  type t = Model.program * Model.program list * Forms.set

  let compare = compare
end)

let most_states = 2_000
let most_packets = 40

(** The states reachable from [start], which is number 0, each with its moves by number. *)
let reachable start step =
  let numbers, count, queue = (ref States.empty, ref 0, Queue.create ()) in
  let number ((current, _) as state) =
    if not (States.mem state !numbers) then (
      let is_long (_, earlier) = List.length earlier >= most_packets in
      if !count = most_states || List.exists is_long (Model.histories_of current) then
        Refusal.unsupported "a star with over %d states, or with a history of over %d packets"
          most_states most_packets;
      numbers := States.add state !count !numbers;
      incr count;
      Queue.add state queue);
    States.find state !numbers
  in
  let rec visit found =
    match Queue.take_opt queue with
    | None -> Array.of_list (List.rev found)
    | Some state -> visit ((state, List.map (fun (t, p) -> (number t, p)) (step state)) :: found)
  in
  ignore (number start);
  visit []

(** The fewest steps from each state to a [goal], given the moves [into] each state. *)
let distances into goal =
  let distance, queue = (Array.map (fun _ -> None) into, Queue.create ()) in
  let reach steps i =
    if distance.(i) = None then (
      distance.(i) <- Some steps;
      Queue.add (i, steps) queue)
  in
  Array.iteri (fun i _ -> if goal i then reach 0 i) into;
  while not (Queue.is_empty queue) do
    let j, steps = Queue.take queue in
    Row.iter (fun i _ -> reach (steps + 1) i) into.(j)
  done;
  distance

(** Solves y = start + y·Q on the [transient] states, in increasing order, by elimination. *)
let visits into transient =
  let y = Array.mapi (fun j _ -> if j = 0 then Q.one else Q.zero) into in
  let rows = Array.copy into in
  (* Leaves y_j = y.(j) + rows.(j)·y, over later states only. *)
  let rec eliminate j =
    match Row.min_binding_opt rows.(j) with
    | Some (i, p) when i < j ->
        let others = Row.remove i rows.(j) in
        rows.(j) <- Row.union (fun _ p q -> Some (Q.add p q)) others (Row.map (Q.mul p) rows.(i));
        y.(j) <- Q.add y.(j) (Q.mul p y.(i));
        eliminate j
    | Some (i, p) when i = j ->
        let returns = Q.inv (Q.sub Q.one p) in
        rows.(j) <- Row.map (Q.mul returns) (Row.remove j rows.(j));
        y.(j) <- Q.mul returns y.(j)
    | _ -> ()
  in
  let substitute j = y.(j) <- Row.fold (fun i p -> Q.add (Q.mul p y.(i))) rows.(j) y.(j) in
  List.iter eliminate transient;
  List.iter substitute (List.rev transient);
  y

let chain start step : Model.chain =
  let found = reachable start step in
  let state i = fst found.(i) and moves i = snd found.(i) in
  let all = List.init (Array.length found) Fun.id in
  let into = Array.map (fun _ -> Row.empty) found in
  let record i (j, p) = into.(j) <- Row.add i (Number.of_rational p) into.(j) in
  List.iter (fun i -> List.iter (record i) (moves i)) all;
  let grows i = List.exists (fun (j, _) -> snd (state j) <> snd (state i)) (moves i) in
  let to_growth = distances into grows in
  let is_settled i = to_growth.(i) = None in
  let settled, transient = List.partition is_settled all in
  let ranks, y = (distances into is_settled, visits into transient) in
  let describe i : Model.transient_state =
    { position = state i;
      visits = Number.rational y.(i);
      rank = Number.binary (Option.get ranks.(i)) }
  in
  { transient = List.map describe transient; settled = List.map state settled }

(** Hints for every star that an evaluation meets. *)
let hints (max_len : Model.nat option) : Model.hints =
  let solved = ref Loops.empty in
  let rec hint body rest input =
    if not (Loops.mem (body, rest, input) !solved) then (
      let keep = Model.keeps (Model.fits max_len) rest in
      let step (current, seen) =
        match Model.factor (Model.fits max_len) None hint body [] current with
        | Some next -> List.map (fun (c, p) -> (Model.arrive keep seen c, p)) next
        | None -> failwith "the checker rejects the chain found for an inner star"
      in
      let found = chain (Model.arrive keep (Model.set_of []) input) step in
      solved := Loops.add (body, rest, input) found !solved);
    Loops.find_opt (body, rest, input) !solved
  in
  hint
