# Builds the proofs, the extracted model and the oracle, all into $(BUILD).
#
#   make                 everything
#   make proofs          every file of theories/
#   make Chain.vo        one of them, and what it needs

BUILD ?= _build
OUT := $(abspath $(BUILD))

SOURCES := $(wildcard theories/*.v)
PROOFS := $(SOURCES:%.v=$(OUT)/%.vo)
WRAPPER := refusal.ml number.ml wire.ml flow.ml explore.ml oracle.ml

OCAMLOPT := ocamlfind ocamlopt -package zarith,yojson

.PHONY: all proofs oracle
.DELETE_ON_ERROR:

all: proofs oracle
proofs: $(PROOFS)
oracle: $(OUT)/oracle
$(notdir $(PROOFS)): %.vo: $(OUT)/theories/%.vo

# Extraction writes to the working directory.
$(OUT)/theories/%.vo: theories/%.v
	cd $(OUT) && coqc -q -noglob -Q theories ProbNetKAT -o theories/$*.vo $(CURDIR)/$<

# What each file requires. The folder is a prerequisite because a file may have been removed.
$(OUT)/requires.mk: $(SOURCES) theories
	mkdir -p $(OUT)/theories
	rm -f $(filter-out $(PROOFS),$(wildcard $(OUT)/theories/*.vo))
	coqdep -Q theories ProbNetKAT $(SOURCES) | \
	    sed -n '/\.required_vo:/ { s/ .*:/:/; s|theories/[A-Za-z0-9_]*\.vo|$(OUT)/&|g; p; }' > $@

include $(OUT)/requires.mk

$(OUT)/model.cmx: $(OUT)/theories/Extract.vo
	cd $(OUT) && $(OCAMLOPT) -w -a -c model.mli model.ml

$(OUT)/oracle: $(OUT)/model.cmx $(WRAPPER:%=oracle/%)
	cp $(WRAPPER:%=oracle/%) $(OUT)
	cd $(OUT) && $(OCAMLOPT) -w +a-4-40-41-42-44-70 -warn-error +a -linkpkg model.cmx $(WRAPPER) -o oracle
