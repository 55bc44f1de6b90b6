# Builds the proofs, the extracted model, the verifier and the oracle, all into $(BUILD).
#
#   make                 everything
#   make proofs          every file of theories/
#   make verifier        what the script verify runs
#   make Chain.vo        one of them, and what it needs

BUILD ?= _build
OUT := $(abspath $(BUILD))

SOURCES := $(wildcard theories/*.v)
PROOFS := $(SOURCES:%.v=$(OUT)/%.vo)

# In the order of their dependencies.
READER := $(patsubst %,verifier/%.ml,refusal number json names forms counts comparisons facts \
            terms theories reader)
VERIFIER := $(READER) $(patsubst %,verifier/%.ml,notation printer verify)
ORACLE := $(READER) $(patsubst %,oracle/%.ml,answers flow explore oracle)

OCAMLOPT := ocamlfind ocamlopt -package zarith,yojson,unix

.PHONY: all proofs verifier oracle
.DELETE_ON_ERROR:

all: proofs verifier oracle
proofs: $(PROOFS)
verifier oracle: %: $(OUT)/%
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
	cd $(OUT) && $(OCAMLOPT) -inline 100 -w -a -c model.mli model.ml

$(OUT)/verifier: $(VERIFIER)
$(OUT)/oracle: $(ORACLE)
$(OUT)/verifier $(OUT)/oracle: $(OUT)/model.cmx
	rm -rf $@.build && mkdir $@.build && cp $(filter %.ml,$^) $@.build
	cd $@.build && $(OCAMLOPT) -w +a-4-40-41-42-44-70 -warn-error +a -I .. -linkpkg ../model.cmx \
	    $(notdir $(filter %.ml,$^)) -o program
	mv $@.build/program $@
