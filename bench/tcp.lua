-- The LuaSocket half of bench/tcp.ts.
--   lua5.4 tcp.lua serve                 prints its port, and is the peer of every measured client
--   lua5.4 tcp.lua PORT WORKLOAD COUNT   is a measured client, and prints its seconds
local socket = require "socket"

local line = string.rep("x", 59) .. "\n"
local block = string.rep("x", 65536)

local peers = {
  lines = function(c, count)
    local batch = string.rep(line, 1000)
    for _ = 1, count // 1000 do assert(c:send(batch)) end
  end,
  receive = function(c, count)
    for _ = 1, count do assert(c:send(block)) end
  end,
  send = function(c, count)
    for _ = 1, count do assert(c:receive(#block)) end
    assert(c:send(line))
  end,
  trips = function(c, count)
    for _ = 1, count do assert(c:send(assert(c:receive()) .. "\n")) end
  end,
}

local clients = {
  lines = function(c, count)
    for _ = 1, count do assert(c:receive()) end
  end,
  receive = function(c, count)
    for _ = 1, count do assert(c:receive(#block)) end
  end,
  send = function(c, count)
    for _ = 1, count do assert(c:send(block)) end
    assert(c:receive())
  end,
  trips = function(c, count)
    for _ = 1, count do
      assert(c:send(line))
      assert(c:receive())
    end
  end,
}

if arg[1] == "serve" then
  local server = assert(socket.bind("127.0.0.1", 0))
  server:settimeout(60) -- so that it cannot outlive a benchmark that was killed
  print((select(2, server:getsockname())))
  io.stdout:flush()
  for c in server.accept, server do
    c:setoption("tcp-nodelay", true)
    local workload, count = assert(c:receive()):match("(%a+) (%d+)")
    peers[workload](c, tonumber(count))
    c:close()
  end
else
  local c = assert(socket.connect("127.0.0.1", arg[1]))
  c:setoption("tcp-nodelay", true)
  local start = socket.gettime()
  assert(c:send(arg[2] .. " " .. arg[3] .. "\n"))
  clients[arg[2]](c, tonumber(arg[3]))
  print(socket.gettime() - start)
end
