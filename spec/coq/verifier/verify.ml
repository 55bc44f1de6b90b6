(** The command: reads a certificate, runs the extracted checker, and prints what it accepted. *)

open Refusal

let usage =
  "usage: spec/coq/verify [--seconds N] [--gigabytes N] CERT\n\n\
   Checks a certificate of pnk with the checker extracted from Coq, and prints its statement.\n\
   CERT may be - for standard input. The options limit processor time (600) and memory (4).\n\n\
   The exit status is 0 if it is accepted, 1 if it is rejected, 2 if the file is not a certificate\n\
   in format 1, and 3 if a limit is reached."

type options = { seconds : float; gigabytes : float; path : string option }

let rec options found =
  let positive text =
    match float_of_string_opt text with
    | Some x when 0.001 <= x && x <= 1e9 -> x
    | _ -> bad "a limit is a positive number, not %S" text
  in
  function
  | [] -> found
  | ("-h" | "--help") :: _ ->
      print_endline usage;
      exit 0
  | "--seconds" :: n :: rest -> options { found with seconds = positive n } rest
  | "--gigabytes" :: n :: rest -> options { found with gigabytes = positive n } rest
  | path :: rest when found.path = None &&
      (path = "-" || not (String.starts_with ~prefix:"-" path)) ->
      options { found with path = Some path } rest
  | other :: _ -> bad "unexpected argument %S\n%s" other usage

(** Looks at the clock and the heap ten times a second. *)
let enforce { seconds; gigabytes; _ } =
  let watch _ =
    let bytes = (Gc.quick_stat ()).heap_words * (Sys.word_size / 8) in
    if Sys.time () > seconds then unsupported "over %g seconds; give --seconds for more" seconds;
    if float bytes > gigabytes *. 1e9 then
      unsupported "over %g GB; give --gigabytes for more" gigabytes
  in
  Sys.set_signal Sys.sigvtalrm (Signal_handle watch);
  ignore (Unix.setitimer ITIMER_VIRTUAL { it_value = 0.1; it_interval = 0.1 })

let relax () = Sys.set_signal Sys.sigvtalrm Signal_ignore

let contents path =
  let channel = if path = "-" then stdin else open_in_bin path and bytes = Buffer.create 65536 in
  try
    while true do
      Buffer.add_channel bytes channel 65536
    done;
    assert false
  with End_of_file -> Buffer.contents bytes

(** The exit status. A certificate in format 1 that is not well formed is rejected. *)
let verify path =
  let names, json = (Names.create (), Json.parse (contents path)) in
  ignore (Facts.envelope json);
  let reject cause =
    relax ();
    Printf.printf "rejected: %s: %s\n" path cause;
    1
  in
  match Reader.certificate names json with
  | exception Bad cause -> reject cause
  | assertions, proofs when Model.check_certificate assertions proofs ->
      relax ();
      Printer.certified names Format.std_formatter assertions;
      0
  | _ -> reject "the proof does not show the statement"

let fail status cause =
  relax ();
  prerr_endline ("error: " ^ cause);
  status

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20; space_overhead = 200 };
  let defaults = { seconds = 600.; gigabytes = 4.; path = None } in
  exit
    (match options defaults (List.tl (Array.to_list Sys.argv)) with
    | exception Bad cause -> fail 2 cause
    | { path = None; _ } -> fail 2 ("no certificate is given\n" ^ usage)
    | { path = Some path; _ } as limits -> (
        let at cause = if String.starts_with ~prefix:path cause then cause else path ^ ": " ^ cause in
        try
          enforce limits;
          verify path
        with
        | Bad cause -> fail 2 (path ^ ": " ^ cause)
        | Sys_error cause -> fail 2 (at cause)
        | Unsupported cause -> fail 3 (path ^ ": " ^ cause)
        | Stack_overflow | Out_of_memory ->
            fail 3 (path ^ ": too large for this machine's stack or memory")))
