# EMI category 11 access records. The positions come from two public implementations, not from the ATIS document,
# and have not been tried on a real file. To change them, put a copy of this file in the home folder's `layouts`.
positions:
  record_id: 1-6
  date: 7-12
  from_number: 15-24
  to_number: 30-39
  originating_terminating: 40  # unconfirmed
  trunk_group: 41-44
  cic: 46-49
  routing: 51  # unconfirmed
  connect_time: 55-60
  billable_time: 61-67
  originating_lrn: 157-166
  terminating_lrn: 172-181
# Trailing blanks may have been trimmed, but a record reaches at least to its billable time.
shortest: 67
length: 210
# Pack headers and trailers.
skip: '^20240[12]'
fields:
  cic: cic
  date: date
  time: connect_time
  seconds: billable_time
  calling: from_number
  called: to_number
  calling_lrn: originating_lrn
  lrn: terminating_lrn
  direction: originating_terminating
  routing: routing
  trunk_group: trunk_group
  traffic: record_id
start_format: "%y%m%d %H%M%S"
duration: mmmmsst
values:
  direction: {"1": originating, "2": terminating}
  routing: {"0": direct, "1": tandem}
  trunk_group: {"0000": ""}
  traffic: {"110101": regular, "110105": 8yy, "110125": 8yy}
