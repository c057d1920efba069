# Plays the thermometer of sensor.yaml by the clock: a reading every 10 ms.
- { atNs: 10_000_000, kind: device, device: thermometer, values: { millikelvin: 293150, status: 1 } }
- { atNs: 20_000_000, kind: device, device: thermometer, values: { millikelvin: 273150, status: 1 } }
- { atNs: 30_000_000, kind: device, device: thermometer, values: { millikelvin: 77355, status: 1 } }
