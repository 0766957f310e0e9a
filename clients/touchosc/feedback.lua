-- Keeps the layout subscribed. The server's status feed is the heartbeat: it stops if the server
-- restarts or the subscriptions expire, and then they are made again.
-- `password` and `patterns` are defined above.
local beatMillis, patienceMillis = 1000, 3500
local connected, heardAt, beatAt = false, 0, -beatMillis

local function setConnected(value)
  connected = value
  self:findByName('link').values.text = value and 'connected' or 'no reply from the server'
end

function update()
  local now = getMillis()
  if now - beatAt < beatMillis then return end
  beatAt = now
  if connected and now - heardAt > patienceMillis then setConnected(false) end
  if connected then
    sendOSC('/ping')
  else
    if password ~= '' then sendOSC('/auth', password) end
    sendOSC('/subscribe', '/server/status', 1000 / beatMillis)
  end
end

function onReceiveOSC(message)
  local address = message[1]
  if address == '/server/status' then
    heardAt = getMillis()
    if not connected then
      setConnected(true)
      for _, pattern in ipairs(patterns) do sendOSC('/subscribe', pattern) end
    end
  elseif address == '/error' then
    self:findByName('link').values.text = message[2][2].value
  elseif address:sub(-5) == '/norm' then
    -- A fader is named after its address. Under a finger, its own echo would drag it back.
    local controls = self:findAllByName(address, true)
    for index = 1, #controls do
      local control = controls[index]
      if control.type == ControlType.FADER and control.values.touch then return true end
    end
  end
  return false
end
