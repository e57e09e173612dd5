"""python3 tcpStall.py PORT COUNT makes connections, and reads nothing from them until its input ends.

Small segments keep the sender's buffer small. Neither Node nor LuaSocket can ask for them, and without them
a thousand stalled connections on loopback take gigabytes of the kernel's memory.
"""
import socket
import sys

held = [socket.socket() for _ in range(int(sys.argv[2]))]
for peer in held:
    peer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
    peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 536)
    peer.connect(("127.0.0.1", int(sys.argv[1])))
print("connected", flush=True)
sys.stdin.read()
