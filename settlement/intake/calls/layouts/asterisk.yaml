# Master.csv as Asterisk's cdr_csv module writes it. cdr_custom uses the same file name for another order.
columns: [accountcode, src, dst, dcontext, clid, channel, dstchannel, lastapp, lastdata, start, answer, end, duration,
  billsec, disposition, amaflags, uniqueid, userfield, peeraccount, linkedid, sequence]
shortest: 16
fields:
  account: accountcode
  call_id: uniqueid
  start: start
  seconds: billsec
  calling: src
  called: dst
  answered: disposition
  trunk_in: channel
  trunk_out: dstchannel
patterns:
  # SIP/alder-0000002a is a channel of the trunk "alder", and DAHDI/i1/4055550101-2a one of the PRI span "i1".
  trunk_in: '^\w+/(i\d+|.+)(?:/.*)?-[0-9a-f]+$'
  trunk_out: '^\w+/(i\d+|.+)(?:/.*)?-[0-9a-f]+$'
values:
  answered: {ANSWERED: "yes", "*": "no"}
