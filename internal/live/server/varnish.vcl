vcl 4.1;

import std;

backend node {
    .host = "127.0.0.1";
    .port = "{{upstream_port}}";
    .connect_timeout = 20s;
    .first_byte_timeout = 2h;
}

sub vcl_recv {
    # A miss waits for another's fetch only under coalesce.
    set req.hash_ignore_busy = %t;
}

sub vcl_backend_response {
    # The object is in the LRU list before its client can ask for the next.
    set beresp.do_stream = false;

    if (beresp.http.Cachenet-Ttl) {
        set beresp.ttl = std.duration(beresp.http.Cachenet-Ttl, 0s);
        unset beresp.http.Cachenet-Ttl;
    }
}
