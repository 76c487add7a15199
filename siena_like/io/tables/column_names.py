"""The names that people give to the columns of their tables, as `cells.key` spells them."""

SENDER_NAMES = (
    "sender", "from", "source", "ego", "i", "tail", "senderid", "fromid", "sourceid", "egoid",
    "src", "send", "snd", "nominator", "chooser", "respondent", "origin", "fromnode",
)  # fmt: skip
RECEIVER_NAMES = (
    "receiver", "to", "target", "alter", "j", "head", "receiverid", "toid", "targetid", "alterid",
    "dst", "dest", "rec", "recv", "nominee", "chosen", "recipient", "destination", "tonode",
    "friend", "friendid",
)  # fmt: skip
VALUE_NAMES = ("value", "weight", "tie", "state", "strength", "val", "x", "y", "tievalue", "code")
WAVE_NAMES = ("wave", "time", "t", "year", "period", "observation", "timepoint", "round", "welle")
ID_NAMES = (
    "id", "actor", "actorid", "node", "nodeid", "vertex", "ego", "egoid", "respondent",
    "respondentid", "student", "studentid", "pupil", "pupilid", "person", "personid", "pid",
    "subject", "subjectid", "participant", "participantid", "idnr", "recordid", "vertexnames",
    "name", "names", "label",
)  # fmt: skip
