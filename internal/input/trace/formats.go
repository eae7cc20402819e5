package trace

import "time"

// The formats that the code treats apart.
const (
	formatIDs         = "ids"
	formatWebcachesim = "webcachesim"
	formatWikimedia   = "wikimedia"
	formatCommon      = "common"
	formatCustom      = "log_format"
	formatW3C         = "w3c"
	formatCSV         = "csv"
	formatTSV         = "tsv"
	formatOracle      = "oracleGeneral"
)

// format is one row of the table of formats.
type format struct {
	name, aliases string
	// open returns no parser where the sample cannot be of this format.
	open opener
	// headed marks a format whose files name their own columns.
	headed bool
	// log marks a format of which one line is evidence, as no line fits it by chance.
	log bool
	// numbered marks a table that is so distinct that it is known even when the user numbers columns.
	numbered bool
	// roles, timeUnit and reads say what the columns' names do not.
	roles    columnNames
	timeUnit time.Duration
	reads    []string
	note     string
}

type opener func(lines sample, found grid) (parser, []column)

// formats has the most distinctive first. Columns are named so that the vocabulary knows them.
var formats = []format{
	{name: formatW3C, aliases: "iis zeek", open: openW3C, headed: true},
	{name: "json", aliases: "jsonl ndjson cloudflare caddy traefik", open: openJSON, headed: true},
	{
		name: "s3", log: true, roles: columnNames{ID: "bucket,key"}, reads: []string{"REST.GET.OBJECT", "WEBSITE.GET.OBJECT"},
		open: logged(`$owner $bucket [$time_local] $remote_addr $requester $request_id $operation $key $_ $status $error_code $bytes_sent $object_size $_`),
	},
	{name: "envoy", aliases: "istio", log: true, open: logged(
		`[$time_iso8601] "$request" $status $_ $bytes_received $bytes_sent $duration $upstream_time "$http_x_forwarded_for" "$http_user_agent" "$request_id" "$http_host" "$_`)},
	{name: "alb", aliases: "elb", log: true, open: logged(
		`$time_iso8601 $balancer $remote_addr $upstream_addr $request_time $upstream_time $response_time $status $upstream_status $bytes_received $bytes_sent "$request"$_`)},
	{name: "haproxy", log: true, open: logged(`$remote_addr:$remote_port [$time_iso8601] $frontend $backend $timers $status $bytes_sent $captures "$request"$_`)},
	{name: formatCommon, aliases: "combined clf ncsa nginx apache varnishncsa", log: true, open: openCommon},
	{name: "squid", open: tabled(table{delimiter: ' ', ragged: true}, []column{
		{name: "time", form: number}, {name: "elapsed", form: amount}, {name: "client"}, {name: "status", form: squidResult},
		{name: "size"}, {name: "method"}, {name: "url"}, {name: "user"}, // a user shows that the URL is whole
	})},
	{name: "cloudfront", numbered: true, open: tabled(table{delimiter: '\t', ragged: true}, []column{
		{name: "date", form: number}, {name: "time", form: timeOfDay}, {name: "x-edge-location"}, {name: "sc-bytes", form: amount},
		{name: "c-ip"}, {name: "cs-method", form: verb}, {name: "cs(Host)"}, {name: "cs-uri-stem"}, {name: "sc-status", form: statusCode},
		{name: "cs(Referer)"}, {name: "cs(User-Agent)"}, {name: "cs-uri-query"},
	})},
	{name: "bunny", numbered: true, timeUnit: time.Millisecond, open: tabled(table{delimiter: '|', ragged: true}, []column{
		{name: "cache_status", form: token}, {name: "status", form: statusCode}, {name: "time", form: number}, {name: "bytes_sent", form: amount},
		{name: "zone", form: amount}, {name: "client"}, {name: "referer"}, {name: "url", form: absoluteURL}, {name: "edge"},
	})},
	{name: "msr", numbered: true, timeUnit: tick, roles: columnNames{ID: "hostname,disk,offset"}, open: tabled(table{}, []column{
		{name: "time", form: number}, {name: "hostname"}, {name: "disk", form: amount}, {name: "operation", form: readOrWrite},
		{name: "offset", form: amount}, {name: "size", form: amount}, {name: "latency", form: amount},
	})},
	{
		name: "ibm-cos", numbered: true, timeUnit: time.Millisecond, reads: []string{"REST.GET.OBJECT"},
		open: tabled(table{delimiter: ' ', optional: 3}, []column{
			{name: "time", form: number}, {name: "operation", form: restOperation}, {name: "id"}, {name: "object_size"}, {name: "range_start"}, {name: "range_end"},
		}),
	},
	{name: "twitter", open: tabled(table{spills: 1}, []column{
		{name: "time"}, {name: "key"}, {name: "key_size", form: number}, {name: "value_size", form: number},
		{name: "client"}, {name: "operation", form: verb}, {name: "ttl", form: number},
	})},
	{name: formatWikimedia, aliases: "wiki", open: tabled(table{delimiter: '\t'}, []column{
		{name: "time"}, {name: "id"}, {name: "image_type", form: notNumber}, {name: "size"}, {name: "time_firstbyte", form: number},
	})},
	{
		name: "arc", note: "it is read as one of the ARC paper's traces: a line asks for a run of blocks, and each block is an object",
		roles: columnNames{ID: "block"}, open: tabled(table{delimiter: ' '}, []column{
			{name: "block", form: number}, {name: "blocks", form: number}, {name: "unused", form: zero}, {name: "number", form: number},
		}),
	},
	{name: formatWikimedia, open: tabled(table{delimiter: '\t'}, []column{ // its text caches
		{name: "time"}, {name: "id"}, {name: "size"}, {name: "time_firstbyte", form: number},
	})},
	{name: formatWebcachesim, aliases: "lrb", open: openTriples},
	{name: formatIDs, aliases: "txt lirs", open: openIDs},
	{name: formatCSV, aliases: "kvcache meta"},
	{name: formatTSV},
	{name: formatOracle, aliases: "oracle"},
}
