"""The words that are known in listings' headings.

Headings say one thing in many ways, so each word is replaced by the *idea* that it names. "Subject
no." and "Pt number" both come to the ideas "patient" and "number". The importer's rules are written
in ideas, so a new synonym needs only a word here.

A *listing* is a table of patients or cohorts. CDISC publishes the drug industry's standards for
them. A heading in lower case goes through `CDISC_VARIABLES`, then `PHRASES`, then `IDEA_OF`.
"""

# Each idea, with its words between spaces.
IDEAS = {
    "patient": "patient subject participant pt pat subj usubj case record screening person",
    "patients": "patients subjects participants pts pats npts people cases",
    "id": "id ids identifier code ref unique",
    "number": "number num no nr nb index idx",
    "count": "n count size total sample",
    "dlt": "dlt dlts",
    "toxicity": "tox toxicity toxicities toxic ntox",
    "evaluable": "evaluable eval evl evaluated assessable assessed evaluability dds analysed "
    "denominator",
    "not": "not non without free",
    "pending": "pending awaiting outstanding",
    "ongoing": "ongoing",
    "treated": "treated dosed safety saf exposed",
    "enrolled": "enrolled enrolment enrollment enrol enroll enrl recruited entered entry included "
    "inclusion incl accrued accrual registered registration consent consented informed",
    "excluded": "excluded exclude exclusion replaced withdrawn withdrew dropout dropouts dropped "
    "discontinued valid invalid deleted duplicate",
    "subset": "subset",
    "control": "control controls ctrl ctl placebo soc comparator",
    "active": "active experimental exp investigational",
    "combination": "combination combinations combo comb",
    "treatment": "treatment trt regimen tx",
    "dose": "dose doses dosing dosage adm administration infusion",
    "level": "level lvl dl",
    "drug": "drug agent compound",
    "arm": "arm allocation assignment",
    "group": "group grp",
    "actual": "actual actually act given received administered",
    "planned": "planned plan assigned allocated intended nominal scheduled protocol",
    "randomised": "randomised randomized randomisation randomization rand",
    "cohort": "cohort coh",
    "date": "date dt dtc dtm dat datetime",
    "first": "first start started starting initial st",
    "visit": "visit cycle week day timepoint folder instance course",
    "assessment": "assessment evaluation review observation",
    "window": "window period",
    "completed": "completed complete completion finished",
    "order": "order sequence seq",
    "row": "row obs line unnamed",
    "note": "note notes comment comments remark remarks",
    "backfill": "backfill backfilled",
    "status": "status disposition",
    "outcome": "outcome result",
    "type": "type part stage phase category",
    "site": "site centre center hospital institution",
    "study": "study trial",
    "reason": "reason reasons why",
    "override": "override overruling",
    "weight": "weight weights",
    "event": "event events",
    "share": "percent pct rate proportion",
    # What describes an event, such as a DLT.
    "detail": "term description describe details detail specify onset grade",
    # Each of these makes a column one that is about something else.
    "unrelated": "age sex gender race ethnic ethnicity birth born dob "
    "height bmi bsa ecog performance "
    "karnofsky country region investigator physician initials tumour tumor cancer diagnosis "
    "disease histology indication mutation biomarker biopsy baseline prior previous lines smoker "
    "smoking history metastases response responders responses efficacy recist progression "
    "survival alive death died pk pd auc cmax lab alt ast creatinine bilirubin neutrophils "
    "platelets haemoglobin hemoglobin ecg qtc ae aes sae saes teae adverse serious severity "
    "related causality concomitant fasted fasting fed food cumulative cum "
    "recommended recommendation "
    "advised advice next decision estimate estimated probability posterior mean median ci lower "
    "upper target mtd last end duration days weeks months cycles reduction reductions reduced "
    "interruption interrupted delay delayed modification modified intensity compliance unit units "
    "route frequency batch lot kit by verified signed sdv locked frozen query queries created "
    "updated extracted extract export cutoff version form page project domain itt fas "
    "stratum hospitalised hospitalized meeting deaths sites lesions males females mrn albumin "
    "haematological hematological haematologic hematologic stable partial nurse monitor source",
    # Filler, which names no idea.
    "": "of the with for in at on to a an any had has have who was were is did experienced "
    "experiencing occurred occurrence observed flag fl fn yn yes y per set population pop "
    "analysis name label cd s or and during this",
}
IDEA_OF = {word: idea for idea, words in IDEAS.items() for word in words.split()}

# Patterns for words that go together, each with the words above that replace it. They are applied
# in this order, to a heading with no punctuation and with spaces round its numbers.
PHRASES = {
    # "dose limiting toxicities"
    r"dose ?limiting ?toxicit(y|ies)": "dlt",
    # "unevaluable" or "ne"
    r"\b(un|in|non)(evaluable|eval)\b|\bne\b": "not evaluable",
    # "dose determining" or the end of "number at risk"
    r"dose determining|\bat risk$": "evaluable",
    # The end of "dlt analysis set"
    r"(?<=dlt )(analysis )?(set|population|pop)\b": "evaluable",
    # "randomisation number", which names a patient and does not count them
    r"^(enroll?ment|registration|inclusion|entry|randomi[sz]ation) (number|no|id)$": "id",
    # "per protocol" or "analysis set"
    r"per protocol|^(analysis )?(set|population)$": "subset",
    # "standard of care"
    r"standard (of )?care": "control",
    r"back fill": "backfill",
    # "redcap event name", which is a visit and not an adverse event
    r"^(redcap |study )?event (name|oid)$": "visit",
    # What is left of "(Y/N)" or "(0/1)"
    r"\b(yes (or )?no|y n|no yes|0 1|1 0|true false)\b": "flag",
    # "c 1 d 1" or "cycle 1 day 1"
    r"\b(c|cycle) 1 (d|day) 1\b|^day 1\b": "first dose",
    r"\bcohort time\b": "order",
    r"\bon study\b": "enrolled",
    # "still in dlt window"
    r"^(still )?in (dlt )?(window|follow up)$": "pending",
    # The cycle in "cycle 1 dlt" or "dlt in c 1", which does not make it a column of visits
    r"\b(in )?(c|cycle) 1\b(?=.*dlt)|(?<=dlt )(in )?(c|cycle) 1\b": "",
    # What is left of "1st"
    r"\b(1 st)\b": "first",
    # The first word of "study arm", which does not make it a column of studies
    r"\b(study|trial) (?=arm|group|drug|treatment|patient|subject|cohort|part)": "",
}

# Patterns for the names of variables in CDISC's standards for trial data, each with the words above
# that replace it. A pattern must match the whole heading. "last", "baseline", "days" and "ae" are
# words of the idea "unrelated".
CDISC_VARIABLES = {
    # TRT01A, ACTARM
    r"trt(01)?an?|actarm(cd)?": "actual treatment",
    # TRT01P
    r"trt(01)?pn?": "planned treatment",
    # TRTSDT, RFXSTDTC, EXSTDTC
    r"(trt|tr01|ap01)sdtm?|rf(x)?stdtc|exst(dtc|dat)": "first dose date",
    # TRTEDT, RFENDTC, BRTHDT, DTHFL, AGEGR1
    r"(trt|tr01|ap01)edtm?|rf[xp]?endtc|brth\w+|dth\w+|lstalvdt|age\w{1,4}|racen|sexn": "last",
    # PPROTFL, COMPLFL, ANL01FL
    r"pp(s|rot)?fl|complfl|anl\d+fl": "subset",
    # EFFFL, INVID, WEIGHTBL
    r"eff(ic)?fl|inv(id|nam)|[ac]?(weight|height|bmi|ecog)bl": "baseline",
    # DOSE01A
    r"dose0([1-4])a": r"actual dose \1",
    # DOSE01P
    r"dose0([1-4])p": r"planned dose \1",
    # RFICDT
    r"rfic(dt|dtc)": "consent date",
    # AVISIT, VISITNUM
    r"a?visit(n|num)?": "visit",
    # ADT
    r"adtm?": "assessment date",
    # ADY, ASEQ
    r"a(st)?dy|aseq": "days",
    # EOSSTT
    r"eo[st]stt": "study status",
    # DCSREAS
    r"dc[st]reas": "study reason",
    # DLTEVFL
    r"dltevfl|dltefl": "dlt evaluable flag",
    r"usubjid": "unique subject id",
    # AETERM, AETOXGR
    r"ae(term|decod|toxgr|ser|rel|sev)": "ae",
}
