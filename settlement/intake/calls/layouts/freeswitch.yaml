# The "example" template of FreeSWITCH's mod_cdr_csv.
columns: [caller_id_name, caller_id_number, destination_number, context, start_stamp, answer_stamp, end_stamp, duration,
  billsec, hangup_cause, uuid, bleg_uuid, accountcode, read_codec, write_codec]
fields:
  account: accountcode
  call_id: uuid
  start: start_stamp
  seconds: billsec
  calling: caller_id_number
  called: destination_number
  # The hangup cause does not tell: answered calls end in errors, and unanswered ones clear normally.
  answered: answer_stamp
values:
  answered: {"": "no", "*": "yes"}
