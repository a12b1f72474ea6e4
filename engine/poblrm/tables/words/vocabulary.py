"""The words of listings' headings, by the idea that each names. The nameless idea is filler."""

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
    "detail": "term description describe details detail specify onset grade",
    # Each of these makes a column one that is about something else.
    "aside": "age sex gender race ethnic ethnicity birth born dob height bmi bsa ecog performance "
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
    "": "of the with for in at on to a an any had has have who was were is did experienced "
    "experiencing occurred occurrence observed flag fl fn yn yes y per set population pop "
    "analysis name label cd s or and during this",
}
IDEA_OF = {word: idea for idea, words in IDEAS.items() for word in words.split()}
PHRASES = {
    r"dose ?limiting ?toxicit(y|ies)": "dlt",
    r"\b(un|in|non)(evaluable|eval)\b|\bne\b": "not evaluable",
    r"dose determining|\bat risk$": "evaluable",
    r"(?<=dlt )(analysis )?(set|population|pop)\b": "evaluable",
    r"^(enroll?ment|registration|inclusion|entry|randomi[sz]ation) (number|no|id)$": "id",
    r"per protocol|^(analysis )?(set|population)$": "subset",
    r"standard (of )?care": "control",
    r"back fill": "backfill",
    r"^(redcap |study )?event (name|oid)$": "visit",
    r"\b(yes (or )?no|y n|no yes|0 1|1 0|true false)\b": "flag",
    r"\b(c|cycle) 1 (d|day) 1\b|^day 1\b": "first dose",
    r"\bcohort time\b": "order",
    r"\bon study\b": "enrolled",
    r"^(still )?in (dlt )?(window|follow up)$": "pending",
    r"\b(in )?(c|cycle) 1\b(?=.*dlt)|(?<=dlt )(in )?(c|cycle) 1\b": "",
    r"\b(1 st)\b": "first",
    r"\b(study|trial) (?=arm|group|drug|treatment|patient|subject|cohort|part)": "",
}
# CDISC's names, which are not made of words.
VARIABLES = {
    r"trt(01)?an?|actarm(cd)?": "actual treatment",
    r"trt(01)?pn?": "planned treatment",
    r"(trt|tr01|ap01)sdtm?|rf(x)?stdtc|exst(dtc|dat)": "first dose date",
    r"(trt|tr01|ap01)edtm?|rf[xp]?endtc|brth\w+|dth\w+|lstalvdt|age\w{1,4}|racen|sexn": "last",
    r"pp(s|rot)?fl|complfl|anl\d+fl": "subset",
    r"eff(ic)?fl|inv(id|nam)|[ac]?(weight|height|bmi|ecog)bl": "baseline",
    r"dose0([1-4])a": r"actual dose \1",
    r"dose0([1-4])p": r"planned dose \1",
    r"rfic(dt|dtc)": "consent date",
    r"a?visit(n|num)?": "visit",
    r"adtm?": "assessment date",
    r"a(st)?dy|aseq": "days",
    r"eo[st]stt": "study status",
    r"dc[st]reas": "study reason",
    r"dltevfl|dltefl": "dlt evaluable flag",
    r"usubjid": "unique subject id",
    r"ae(term|decod|toxgr|ser|rel|sev)": "ae",
}
