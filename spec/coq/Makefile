# Builds the proofs, the extracted model and the oracle, all into $(BUILD).

BUILD ?= _build

# In the order of their dependencies.
THEORIES := Ordered Sets Dist Model Scott Kernels OrderCheck Transform Restrict MaxLen \
            Limits Chain Loop Checker Compare Erratum Theorems Extract
WRAPPER := refusal.ml number.ml wire.ml flow.ml explore.ml oracle.ml

OCAMLOPT := ocamlfind ocamlopt -package zarith,yojson

$(BUILD)/oracle: $(BUILD)/model.cmx $(WRAPPER:%=oracle/%)
	cp $(WRAPPER:%=oracle/%) $(BUILD)
	cd $(BUILD) && $(OCAMLOPT) -w +a-4-40-41-42-44-70 -warn-error +a -linkpkg model.cmx $(WRAPPER) -o oracle

$(BUILD)/model.cmx: $(wildcard theories/*.v) Makefile
	rm -rf $(BUILD)/theories && mkdir -p $(BUILD)/theories
	cp theories/*.v $(BUILD)/theories
	cd $(BUILD) && for name in $(THEORIES); do coqc -q -noglob -Q theories ProbNetKAT theories/$$name.v || exit 1; done
	cd $(BUILD) && $(OCAMLOPT) -w -a -c model.mli model.ml
