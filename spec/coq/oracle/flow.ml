(** Finds the proof of an order, or of its failure, by maximum flow. Not trusted: the extracted
    checker confirms what it finds. *)

let order_proof (mu : Forms.set Model.dist) (nu : Forms.set Model.dist) : Model.order_proof =
  let sets dist = Array.of_list (List.map fst dist) in
  let weights dist = Array.of_list (List.map (fun (_, p) -> Number.of_rational p) dist) in
  let indices dist = List.mapi (fun i _ -> i) dist in
  let lower, unsent, senders = (sets mu, weights mu, indices mu) in
  let upper, room, receivers = (sets nu, weights nu, indices nu) in
  let supersets a = List.filter (fun j -> Model.included a upper.(j)) receivers in
  let above = Array.map supersets lower in
  let flow = Array.make_matrix (Array.length lower) (Array.length upper) Q.zero in
  (* A path lists the moves (i, j) to increase, last first. Each but the first takes over mass that
     its sender moved to the receiver of the one before. *)
  let rec slack = function
    | (i, _) :: ((_, j) :: _ as before) -> Q.min flow.(i).(j) (slack before)
    | [ (i, _) ] -> unsent.(i)
    | [] -> assert false
  in
  let rec send amount = function
    | [] -> ()
    | (i, j) :: before ->
        flow.(i).(j) <- Q.add flow.(i).(j) amount;
        (match before with
        | (_, k) :: _ -> flow.(i).(k) <- Q.sub flow.(i).(k) amount
        | [] -> unsent.(i) <- Q.sub unsent.(i) amount);
        send amount before
  in
  (* Augments along shortest paths; gives the senders that the last search reached. *)
  let rec saturate () =
    let reached, queue = (Array.map (fun _ -> false) lower, Queue.create ()) in
    let reach path i =
      if not reached.(i) then (
        reached.(i) <- true;
        Queue.add (i, path) queue)
    in
    let rec search () =
      match Queue.take_opt queue with
      | None -> List.filter (Array.get reached) senders
      | Some (i, path) -> (
          match List.find_opt (fun j -> Q.sign room.(j) > 0) above.(i) with
          | Some j ->
              let amount = Q.min room.(j) (slack ((i, j) :: path)) in
              room.(j) <- Q.sub room.(j) amount;
              send amount ((i, j) :: path);
              saturate ()
          | None ->
              let displace j k = if Q.sign flow.(k).(j) > 0 then reach ((i, j) :: path) k in
              List.iter (fun j -> List.iter (displace j) senders) above.(i);
              search ())
    in
    List.iter (fun i -> if Q.sign unsent.(i) > 0 then reach [] i) senders;
    search ()
  in
  match saturate () with
  | [] ->
      let move i j =
        if Q.sign flow.(i).(j) = 0 then None
        else Some ((lower.(i), upper.(j)), Number.rational flow.(i).(j))
      in
      Coupling (List.concat_map (fun i -> List.filter_map (move i) receivers) senders)
  | stuck -> Open (List.map (Array.get lower) stuck)
