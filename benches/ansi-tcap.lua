-- Lets tshark read the TCAP envelope of the benchmark's messages. It has no dissector for what is inside.
local e2 = Proto("e2bench", "ANSI TCAP on TCP")
local envelope = Dissector.get("ansi_tcap")

-- The workload's lengths take one octet, or 0x82 and two more.
---@param bytes Tvb
---@param start integer
---@return integer
local function message_size(bytes, _, start)
  local length = bytes(start + 1, 1):uint()
  return length == 0x82 and 4 + bytes(start + 2, 2):uint() or 2 + length
end

---@param bytes Tvb
---@param packet Pinfo
---@param tree TreeItem
---@return integer
local function message(bytes, packet, tree)
  pcall(envelope.call, envelope, bytes, packet, tree)
  return bytes:len()
end

---@param bytes Tvb
---@param tree TreeItem
function e2.dissector(bytes, _, tree)
  dissect_tcp_pdus(bytes, tree, 4, message_size, message)
end

DissectorTable.get("tcp.port"):add(9200, e2)
