openapi: 3.1.0
info:
  title: flatsat
  version: '1'
  description: |
    Hosts simulated SPARC boards and runs executables on them.

    Addresses, registers and fatal codes are `"0x…"` strings; counts and times are numbers. Errors are
    RFC 9457 problems whose `detail` names the cause and the remedy. An unknown field is an error.
    A JSON body is read as JSON whatever its content type, and an absent body means `{}`.
    An upload is the raw body or the first file of a multipart form, with or without gzip.

    A service with `FLATSAT_TOKEN` wants a bearer token. Unless an operation names a right, a GET needs `read`. Any
    other method, and a WebSocket, needs `run` and must own what the path names, unless it says `x-any-owner`.
  license: { name: Apache-2.0, identifier: Apache-2.0 }
security: [token: []]
tags:
  - { name: service, description: The service itself and the machines that it simulates. }
  - { name: images, description: 'Executables, stored by hash.' }
  - { name: boards, description: Boards that you drive. }
  - { name: clusters, description: Boards on one clock that talk. }
  - { name: checkpoints, description: Saved boards. }
  - { name: fatal-errors, description: Why boards died. }
  - { name: debugging, description: Ports and tunnels for GDB and the console. }
  - { name: runs, description: Queued one-shot tests. }
  - { name: suites, description: Groups of runs with one report. }
  - { name: storage, description: Retention and pins. }
  - { name: tokens, description: 'Who may do what, and how much.' }
  - { name: workers, description: The hosts of a farm. }
  - { name: analyses, description: 'Timelines, latencies, profiles and more, from a repeat of a run.' }

paths:
  /healthz:
    get:
      operationId: getHealth
      tags: [service]
      summary: Liveness
      security: []
      responses:
        '200':
          description: The service is up.
          content: { application/json: { schema: { $ref: '#/components/schemas/Health' } } }
        default: { $ref: '#/components/responses/Problem' }
  /readyz:
    get:
      operationId: getReadiness
      tags: [service]
      summary: Readiness
      description: 503 while the service shuts down, cannot store, or lacks its Redis.
      responses:
        '200':
          description: The service can take work.
          content: { application/json: { schema: { $ref: '#/components/schemas/Health' } } }
        default: { $ref: '#/components/responses/Problem' }
  /metrics:
    get:
      operationId: getMetrics
      tags: [service]
      summary: Prometheus metrics
      responses:
        '200':
          description: The text format.
          content: { text/plain: { schema: { type: string } } }
        default: { $ref: '#/components/responses/Problem' }
  /openapi.json:
    get:
      operationId: getDescription
      tags: [service]
      summary: This description
      security: []
      description: '`/docs` shows it as a browsable page.'
      responses:
        '200':
          description: An OpenAPI 3.1 document.
          content: { application/json: { schema: { type: object, additionalProperties: true } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/machines:
    get:
      operationId: listMachines
      tags: [service]
      summary: List the machine types
      responses:
        '200':
          description: Every machine, with its memory map and options.
          content: { application/json: { schema: { $ref: '#/components/schemas/MachineList' } } }
        default: { $ref: '#/components/responses/Problem' }

  /v1/images:
    post:
      operationId: createImage
      tags: [images]
      summary: Store an executable
      parameters:
        - name: format
          in: query
          description: '`raw` stores a binary with no header. Its boards need a `loadAddress`.'
          schema: { type: string, enum: [elf, raw] }
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses:
        '200': { $ref: '#/components/responses/Image' }
        '201': { $ref: '#/components/responses/Image' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listImages
      tags: [images]
      summary: List images, newest first
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of images.
          content: { application/json: { schema: { $ref: '#/components/schemas/ImageList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/images/missing:
    post:
      operationId: findMissingImages
      tags: [images]
      summary: Ask which images need uploading
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/ImageIds' } } }
      responses:
        '200':
          description: Those of the ids that the service lacks.
          content: { application/json: { schema: { $ref: '#/components/schemas/ImageIds' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/images/{id}:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getImage
      tags: [images]
      summary: Describe an image
      responses:
        '200': { $ref: '#/components/responses/Image' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: deleteImage
      tags: [images]
      summary: Delete an image
      description: Nothing may name it any more.
      responses:
        '204': { description: Deleted. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/images/{id}/file:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getImageFile
      tags: [images]
      summary: Download an image
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        default: { $ref: '#/components/responses/Problem' }

  /v1/boards:
    post:
      operationId: createBoard
      tags: [boards]
      summary: Start a board
      description: A board starts at once, at the `fast` pace and with no time limit, unless told otherwise.
      parameters: [$ref: '#/components/parameters/wait']
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/BoardRequest' } } }
      responses:
        '201': { $ref: '#/components/responses/Board' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listBoards
      tags: [boards]
      summary: List boards, newest first
      description: The boards of runs are left out; a run names its own.
      parameters:
        - { name: state, in: query, schema: { $ref: '#/components/schemas/BoardState' } }
        - $ref: '#/components/parameters/image'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of boards.
          content: { application/json: { schema: { $ref: '#/components/schemas/BoardList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getBoard
      tags: [boards]
      summary: Read a board's state
      parameters: [$ref: '#/components/parameters/wait']
      responses:
        '200': { $ref: '#/components/responses/Board' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: deleteBoard
      tags: [boards]
      summary: Delete a board
      description: Its console and inputs go with it. Its checkpoints and fatal-error records stay.
      responses:
        '204': { description: Deleted. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/pause:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: pauseBoard
      tags: [boards]
      summary: Pause a board
      parameters: [$ref: '#/components/parameters/wait']
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/Empty' } } }
      responses:
        '200': { $ref: '#/components/responses/Board' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/resume:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: resumeBoard
      tags: [boards]
      summary: Let a board run, or run to a point
      parameters: [$ref: '#/components/parameters/wait']
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/ResumeRequest' } } }
      responses:
        '200': { $ref: '#/components/responses/Board' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/reset:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: resetBoard
      tags: [boards]
      summary: Boot a board's image again
      description: Counts, console, inputs and artifacts start again from nothing. The readfile stays.
      parameters: [$ref: '#/components/parameters/wait']
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/ResetRequest' } } }
      responses:
        '200': { $ref: '#/components/responses/Board' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/console:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getBoardConsole
      tags: [boards]
      summary: Read the console's bytes, from reset
      parameters:
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/follow'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        default: { $ref: '#/components/responses/Problem' }
    post:
      operationId: writeBoardConsole
      tags: [boards]
      summary: Type at the console
      description: The reply comes when every byte is queued for the guest and stored with its cycle.
      requestBody: { $ref: '#/components/requestBodies/Bytes' }
      responses:
        '204': { description: Stored. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/events:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getBoardEvents
      tags: [boards]
      summary: Stream a board's events
      parameters: [$ref: '#/components/parameters/lastEventId']
      responses:
        '200': { $ref: '#/components/responses/BoardEvents' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/inputs:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: listBoardInputs
      tags: [boards]
      summary: List what was done to a board from outside, oldest first
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of inputs.
          content: { application/json: { schema: { $ref: '#/components/schemas/InputList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/kernel:
    parameters:
      - $ref: '#/components/parameters/id'
    get:
      operationId: getKernel
      tags: [boards]
      summary: Tell which kernel a board runs, and its executing tasks
      description: The kernel is the built-in executive, or real RTEMS in an image with debug information.
      responses:
        '200':
          description: The kernel.
          content: { application/json: { schema: { $ref: '#/components/schemas/Kernel' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/kernel/tasks:
    parameters:
      - $ref: '#/components/parameters/id'
    get:
      operationId: listKernelTasks
      tags: [boards]
      summary: List a kernel's tasks, in order of id
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of tasks.
          content: { application/json: { schema: { $ref: '#/components/schemas/KernelTaskList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/kernel/{class}:
    parameters:
      - $ref: '#/components/parameters/id'
      - name: class
        in: path
        required: true
        schema:
          type: string
          enum:
            [semaphores, message-queues, barriers, timers, periods, partitions, regions, ports, extensions]
    get:
      operationId: listKernelObjects
      tags: [boards]
      summary: List a kernel's objects of one class, in order of id
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of objects.
          content: { application/json: { schema: { $ref: '#/components/schemas/KernelObjectList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/network:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getNetwork
      tags: [boards]
      summary: Read the statistics of the built-in executive's TCP/IP stack
      description: Until the guest has started its network, the lists are empty and the counters are 0.
      responses:
        '200':
          description: Its counters, interfaces, routes and sockets.
          content: { application/json: { schema: { $ref: '#/components/schemas/NetworkStatistics' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/registers:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getRegisters
      tags: [boards]
      summary: Read a CPU's registers
      parameters: [$ref: '#/components/parameters/cpu']
      responses:
        '200': { $ref: '#/components/responses/Registers' }
        default: { $ref: '#/components/responses/Problem' }
    put:
      operationId: writeRegisters
      tags: [boards]
      summary: Write some of a CPU's registers
      parameters: [$ref: '#/components/parameters/cpu']
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Registers' } } }
      responses:
        '200': { $ref: '#/components/responses/Registers' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/memory:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getMemory
      tags: [boards]
      summary: Read RAM or ROM
      parameters:
        - $ref: '#/components/parameters/address'
        - name: length
          in: query
          required: true
          schema: { type: integer, minimum: 1, maximum: 16777216 }
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        default: { $ref: '#/components/responses/Problem' }
    put:
      operationId: writeMemory
      tags: [boards]
      summary: Write RAM or ROM
      parameters: [$ref: '#/components/parameters/address']
      requestBody: { $ref: '#/components/requestBodies/Bytes' }
      responses:
        '204': { description: Written and stored with its cycle. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/devices:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: listDevices
      tags: [boards]
      summary: List a board's user-defined devices
      responses:
        '200':
          description: All of them, with their registers.
          content: { application/json: { schema: { $ref: '#/components/schemas/DeviceList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/devices/{name}:
    parameters: [$ref: '#/components/parameters/id', $ref: '#/components/parameters/name']
    get:
      operationId: getDevice
      tags: [boards]
      summary: Read a device's registers
      responses:
        '200':
          description: The device.
          content: { application/json: { schema: { $ref: '#/components/schemas/Device' } } }
        default: { $ref: '#/components/responses/Problem' }
    put:
      operationId: writeDevice
      tags: [boards]
      summary: Set some of a device's registers, as its hardware would
      description: Read-only bits are set too. An interrupt bit that becomes set raises the device's line.
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Registers' } } }
      responses:
        '200':
          description: The device.
          content: { application/json: { schema: { $ref: '#/components/schemas/Device' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/stimuli:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: createStimulus
      tags: [boards]
      summary: Raise an interrupt, flip a bit or set a device, now or later
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Stimulus' } } }
      responses:
        '204': { description: Stored with its cycle. }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listStimuli
      tags: [boards]
      summary: List the stimuli that wait for their time
      responses:
        '200':
          description: All of them, soonest first.
          content: { application/json: { schema: { $ref: '#/components/schemas/StimulusList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/readfile:
    parameters: [$ref: '#/components/parameters/id']
    put:
      operationId: writeReadfile
      tags: [boards]
      summary: Replace the file that m5 read_file reads
      requestBody: { $ref: '#/components/requestBodies/Bytes' }
      responses:
        '204': { description: Stored with its cycle. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/artifacts:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: listArtifacts
      tags: [boards]
      summary: List the files that the guest has written
      responses:
        '200':
          description: All of them, by name.
          content: { application/json: { schema: { $ref: '#/components/schemas/ArtifactList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/artifacts/{name}:
    parameters: [$ref: '#/components/parameters/id', $ref: '#/components/parameters/name']
    get:
      operationId: getArtifact
      tags: [boards]
      summary: Download a file that the guest has written
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/gdb:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: openGdbPort
      tags: [debugging]
      summary: Open a loopback port for GDB
      description: |
        The port is on the service's 127.0.0.1, and lasts until it or the board is deleted. A repeat gives the same one.
        A connection pauses a live board. For a stopped board, or a run's, it gets a private copy.
      requestBody:
        content: { application/json: { schema: { type: object, additionalProperties: false } } }
      responses:
        '200': { $ref: '#/components/responses/LoopbackPort' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: closeGdbPort
      tags: [debugging]
      summary: Close the GDB port and its connections
      responses:
        '204': { description: Closed. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/console/port:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: openConsolePort
      tags: [debugging]
      summary: Open a loopback port for the console
      description: The port is on the service's 127.0.0.1, and lasts until it or the board is deleted.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                protocol:
                  type: string
                  enum: [raw, telnet]
                  description: '`raw` if absent. `telnet` makes a Telnet client send each key as it is typed.'
                history: { type: boolean, description: Each connection first gets the output from reset. }
      responses:
        '200': { $ref: '#/components/responses/LoopbackPort' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: closeConsolePort
      tags: [debugging]
      summary: Close the console port and its connections
      responses:
        '204': { description: Closed. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/console/tunnel:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: tunnelToConsole
      tags: [debugging]
      summary: The console's bytes, both ways, over a WebSocket
      parameters:
        - {
            name: history,
            in: query,
            description: Start with the output from reset.,
            schema: { type: boolean },
          }
      responses:
        '101': { $ref: '#/components/responses/Tunnel' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/gdb/tunnel:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: tunnelToGdb
      tags: [debugging]
      summary: GDB's remote protocol over a WebSocket, for a board
      responses:
        '101': { $ref: '#/components/responses/Tunnel' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/runs/{id}/gdb/tunnel:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: tunnelToTestGdb
      x-any-owner: true
      tags: [debugging]
      summary: GDB's remote protocol over a WebSocket, for a copy of a run
      responses:
        '101': { $ref: '#/components/responses/Tunnel' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/fatal-errors/{id}/gdb/tunnel:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: tunnelToFatalGdb
      x-any-owner: true
      tags: [debugging]
      summary: GDB's remote protocol over a WebSocket, for a copy of the run that had this error
      responses:
        '101': { $ref: '#/components/responses/Tunnel' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/checkpoints/{id}/gdb/tunnel:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: tunnelToSavedGdb
      x-any-owner: true
      tags: [debugging]
      summary: GDB's remote protocol over a WebSocket, for a copy of the run up to a checkpoint
      responses:
        '101': { $ref: '#/components/responses/Tunnel' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/boards/{id}/checkpoints:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: createCheckpoint
      tags: [checkpoints]
      summary: Save a board as it is now
      description: A running board goes on running.
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/CheckpointRequest' } } }
      responses:
        '201': { $ref: '#/components/responses/Checkpoint' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listBoardCheckpoints
      tags: [checkpoints]
      summary: List a board's checkpoints, newest first
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200': { $ref: '#/components/responses/CheckpointList' }
        default: { $ref: '#/components/responses/Problem' }

  /v1/clusters:
    post:
      operationId: createCluster
      tags: [clusters]
      summary: Start boards on one clock, one Ethernet segment and one MPCI link
      description: A cluster starts at once, at the `fast` pace and with no time limit, unless told otherwise.
      parameters: [$ref: '#/components/parameters/wait']
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/ClusterRequest' } } }
      responses:
        '201': { $ref: '#/components/responses/Cluster' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listClusters
      tags: [clusters]
      summary: List clusters, newest first
      description: The clusters of runs are left out; a run names its own.
      parameters:
        - { name: state, in: query, schema: { $ref: '#/components/schemas/BoardState' } }
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of clusters.
          content: { application/json: { schema: { $ref: '#/components/schemas/ClusterList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getCluster
      tags: [clusters]
      summary: Read a cluster's state
      parameters: [$ref: '#/components/parameters/wait']
      responses:
        '200': { $ref: '#/components/responses/Cluster' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: deleteCluster
      tags: [clusters]
      summary: Delete a cluster and its boards
      description: Its checkpoints and fatal-error records stay.
      responses:
        '204': { description: Deleted. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/pause:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: pauseCluster
      tags: [clusters]
      summary: Pause a cluster
      parameters: [$ref: '#/components/parameters/wait']
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/Empty' } } }
      responses:
        '200': { $ref: '#/components/responses/Cluster' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/resume:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: resumeCluster
      tags: [clusters]
      summary: Let a cluster run, or run to a point
      parameters: [$ref: '#/components/parameters/wait']
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/ClusterResumeRequest' } } }
      responses:
        '200': { $ref: '#/components/responses/Cluster' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/reset:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: resetCluster
      tags: [clusters]
      summary: Boot a cluster's boards again
      description: Its history starts from nothing, and its links are as at the start. Files and open forwards stay.
      parameters: [$ref: '#/components/parameters/wait']
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/ResetRequest' } } }
      responses:
        '200': { $ref: '#/components/responses/Cluster' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/checkpoints:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: createClusterCheckpoint
      tags: [checkpoints]
      summary: Save a cluster as it is now
      description: A running cluster goes on running.
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/CheckpointRequest' } } }
      responses:
        '201': { $ref: '#/components/responses/Checkpoint' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listClusterCheckpoints
      tags: [checkpoints]
      summary: List a cluster's checkpoints, newest first
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200': { $ref: '#/components/responses/CheckpointList' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/console:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getClusterConsole
      tags: [clusters]
      summary: Read all the boards' lines, each after its board's name
      parameters:
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/follow'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/events:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getClusterEvents
      tags: [clusters]
      summary: Stream a cluster's console, states and checkpoints, and its boards' fatal errors
      parameters: [$ref: '#/components/parameters/lastEventId']
      responses:
        '200': { $ref: '#/components/responses/BoardEvents' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/pcap:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getClusterCapture
      tags: [clusters]
      summary: Download the frames that have reached the switch
      parameters:
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/follow'
        - $ref: '#/components/parameters/wait'
      responses:
        '200':
          description: A pcap file whose times are simulated nanoseconds from reset.
          content: { application/vnd.tcpdump.pcap: { schema: { $ref: '#/components/schemas/Bytes' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/syslog:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: listClusterSyslog
      tags: [clusters]
      summary: List what the boards have logged to the gateway, oldest first
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of messages.
          content: { application/json: { schema: { $ref: '#/components/schemas/SyslogList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/inputs:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: listClusterInputs
      tags: [clusters]
      summary: List what was done to a cluster from outside, oldest first
      description: What was done to one of its boards is among that board's inputs.
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of inputs.
          content: { application/json: { schema: { $ref: '#/components/schemas/ClusterInputList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/gateway:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getClusterGateway
      tags: [clusters]
      summary: Read the statistics of the gateway's TCP/IP stack
      responses:
        '200':
          description: Its counters, interfaces, routes and sockets.
          content: { application/json: { schema: { $ref: '#/components/schemas/NetworkStatistics' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/links:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: listClusterLinks
      tags: [clusters]
      summary: List the boards' Ethernet links
      responses:
        '200':
          description: One for each board, in order.
          content: { application/json: { schema: { $ref: '#/components/schemas/LinkList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/links/{board}:
    parameters:
      - $ref: '#/components/parameters/id'
      - { name: board, in: path, required: true, description: Its id or its name., schema: { type: string } }
    get:
      operationId: getClusterLink
      tags: [clusters]
      summary: Read a board's link
      responses:
        '200': { $ref: '#/components/responses/Link' }
        default: { $ref: '#/components/responses/Problem' }
    put:
      operationId: changeClusterLink
      tags: [clusters]
      summary: Cut, mend or degrade a board's link
      description: A field that is left out keeps its value.
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/LinkChange' } } }
      responses:
        '200': { $ref: '#/components/responses/Link' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/files:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: listClusterFiles
      tags: [clusters]
      summary: List the files that the gateway serves by TFTP
      responses:
        '200':
          description: The files.
          content: { application/json: { schema: { $ref: '#/components/schemas/GatewayFileList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/files/{name}:
    parameters:
      - $ref: '#/components/parameters/id'
      - { name: name, in: path, required: true, description: Write a slash as %2F., schema: { type: string } }
    put:
      operationId: putClusterFile
      tags: [clusters]
      summary: Give the gateway a file to serve by TFTP
      requestBody: { $ref: '#/components/requestBodies/Bytes' }
      responses:
        '204': { description: Stored with its time. }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: deleteClusterFile
      tags: [clusters]
      summary: Take a file from the gateway
      responses:
        '204': { description: Removed. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/forwards:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: openClusterForward
      tags: [clusters]
      summary: Bring a loopback port of the service's host to a guest's port
      description: While a forward is open, an idle cluster keeps to real time.
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/ForwardRequest' } } }
      responses:
        '201':
          description: The forward.
          content: { application/json: { schema: { $ref: '#/components/schemas/Forward' } } }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listClusterForwards
      tags: [clusters]
      summary: List the open forwards
      responses:
        '200':
          description: The forwards.
          content: { application/json: { schema: { $ref: '#/components/schemas/ForwardList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/forwards/{forward}:
    parameters:
      - $ref: '#/components/parameters/id'
      - { name: forward, in: path, required: true, schema: { type: string } }
    delete:
      operationId: closeClusterForward
      tags: [clusters]
      summary: Close a forward and reset its connections
      responses:
        '204': { description: Closed. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/clusters/{id}/lease:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: renewClusterLease
      tags: [clusters]
      summary: Give a cluster a lease, or renew it
      description: When a lease lapses, the cluster is checkpointed and stops with the reason `lease`.
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/LeaseRequest' } } }
      responses:
        '200': { $ref: '#/components/responses/Lease' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: getClusterLease
      tags: [clusters]
      summary: Read a cluster's lease
      responses:
        '200': { $ref: '#/components/responses/Lease' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: releaseClusterLease
      tags: [clusters]
      summary: Let a cluster live without a lease
      responses:
        '204': { description: Released. }
        default: { $ref: '#/components/responses/Problem' }

  /v1/checkpoints:
    post:
      operationId: importCheckpoint
      tags: [checkpoints]
      summary: Import a checkpoint file
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses:
        '201': { $ref: '#/components/responses/Checkpoint' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listCheckpoints
      tags: [checkpoints]
      summary: List checkpoints, newest first
      parameters:
        - $ref: '#/components/parameters/board'
        - $ref: '#/components/parameters/image'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200': { $ref: '#/components/responses/CheckpointList' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/checkpoints/{id}:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getCheckpoint
      tags: [checkpoints]
      summary: Describe a checkpoint
      responses:
        '200': { $ref: '#/components/responses/Checkpoint' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: deleteCheckpoint
      tags: [checkpoints]
      summary: Delete a checkpoint
      description: No live board or unfinished run may need it.
      responses:
        '204': { description: Deleted. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/checkpoints/{id}/file:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: exportCheckpoint
      tags: [checkpoints]
      summary: Export a checkpoint as one self-contained file
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        default: { $ref: '#/components/responses/Problem' }

  /v1/fatal-errors:
    get:
      operationId: listFatalErrors
      tags: [fatal-errors]
      summary: List fatal-error records, newest first
      parameters:
        - $ref: '#/components/parameters/board'
        - { name: run, in: query, schema: { $ref: '#/components/schemas/Id' } }
        - $ref: '#/components/parameters/image'
        - name: source
          in: query
          description: RTEMS's fatal source, by number or by name.
          schema: { type: string, maxLength: 100 }
        - name: since
          in: query
          description: Only records made at or after this RFC 3339 time.
          schema: { type: string, maxLength: 40 }
        - name: until
          in: query
          description: Only records made before this RFC 3339 time.
          schema: { type: string, maxLength: 40 }
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of records.
          content: { application/json: { schema: { $ref: '#/components/schemas/FatalErrorList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/fatal-errors/{id}:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getFatalError
      tags: [fatal-errors]
      summary: Read a fatal-error record
      responses:
        '200':
          description: The record.
          content: { application/json: { schema: { $ref: '#/components/schemas/FatalError' } } }
        default: { $ref: '#/components/responses/Problem' }

  /v1/runs:
    post:
      operationId: createRun
      tags: [runs]
      summary: Queue a run
      description: |
        The body is JSON, or the executable itself. The query parameters set the body's fields of the same
        names, which is how an executable gets options.
      parameters:
        - $ref: '#/components/parameters/wait'
        - $ref: '#/components/parameters/idempotencyKey'
        - { name: name, in: query, schema: { $ref: '#/components/schemas/Name' } }
        - { name: machine, in: query, schema: { $ref: '#/components/schemas/MachineName' } }
        - { name: cpus, in: query, schema: { $ref: '#/components/schemas/Cpus' } }
        - { name: ramBytes, in: query, schema: { $ref: '#/components/schemas/Positive' } }
        - { name: clockHz, in: query, schema: { $ref: '#/components/schemas/Positive' } }
        - { name: seed, in: query, schema: { $ref: '#/components/schemas/Seed' } }
        - { name: loadAddress, in: query, schema: { $ref: '#/components/schemas/Hex' } }
        - { name: entry, in: query, schema: { $ref: '#/components/schemas/Hex' } }
        - { name: m5, in: query, schema: { $ref: '#/components/schemas/M5' } }
        - { name: pace, in: query, schema: { $ref: '#/components/schemas/Pace' } }
        - { name: engine, in: query, schema: { $ref: '#/components/schemas/Engine' } }
        - { name: priority, in: query, schema: { $ref: '#/components/schemas/Priority' } }
        - { name: expectFailure, in: query, schema: { type: boolean } }
        - { name: reuse, in: query, schema: { $ref: '#/components/schemas/Reuse' } }
        - { name: cancelOnDisconnect, in: query, schema: { type: boolean } }
        - { name: simulatedSeconds, in: query, schema: { $ref: '#/components/schemas/Seconds' } }
        - { name: instructions, in: query, schema: { $ref: '#/components/schemas/Positive' } }
        - { name: wallSeconds, in: query, schema: { $ref: '#/components/schemas/Seconds' } }
        - { name: consoleBytes, in: query, schema: { $ref: '#/components/schemas/ConsoleLimit' } }
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: '#/components/schemas/RunRequest' } }
          application/octet-stream: { schema: { $ref: '#/components/schemas/Bytes' } }
          multipart/form-data: { schema: { $ref: '#/components/schemas/FileForm' } }
      responses:
        '200': { $ref: '#/components/responses/Run' }
        '201': { $ref: '#/components/responses/Run' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listRuns
      tags: [runs]
      summary: List runs, newest first
      parameters:
        - { name: state, in: query, schema: { $ref: '#/components/schemas/RunState' } }
        - { name: verdict, in: query, schema: { $ref: '#/components/schemas/Verdict' } }
        - { name: suite, in: query, schema: { $ref: '#/components/schemas/Id' } }
        - $ref: '#/components/parameters/image'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of runs.
          content: { application/json: { schema: { $ref: '#/components/schemas/RunList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/runs/{id}:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getRun
      tags: [runs]
      summary: Read a run's state
      parameters: [$ref: '#/components/parameters/wait']
      responses:
        '200': { $ref: '#/components/responses/Run' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: deleteRun
      tags: [runs]
      summary: Delete a finished run
      description: Its board, records and checkpoints go with it. A suite's runs go only with the suite.
      responses:
        '204': { description: Deleted. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/runs/{id}/cancel:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: cancelRun
      tags: [runs]
      summary: Cancel a run
      description: A run that has finished keeps its verdict.
      responses:
        '200': { $ref: '#/components/responses/Run' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/runs/{id}/console:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getRunConsole
      tags: [runs]
      summary: Read a run's console
      parameters:
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/follow'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        default: { $ref: '#/components/responses/Problem' }
    post:
      operationId: writeRunConsole
      tags: [runs]
      summary: Type at a run's console
      description: Bytes for a queued run are added to its `input`.
      requestBody: { $ref: '#/components/requestBodies/Bytes' }
      responses:
        '204': { description: Stored. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/runs/{id}/artifacts:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: listRunArtifacts
      tags: [runs]
      summary: List the files that a run's guest has written
      responses:
        '200':
          description: All of them, by name.
          content: { application/json: { schema: { $ref: '#/components/schemas/ArtifactList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/runs/{id}/artifacts/{name}:
    parameters: [$ref: '#/components/parameters/id', $ref: '#/components/parameters/name']
    get:
      operationId: getRunArtifact
      tags: [runs]
      summary: Download a file that a run's guest has written
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/runs/{id}/events:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getRunEvents
      tags: [runs]
      summary: Stream the events of a run's board
      description: The stream is silent while the run is queued. When it ends, the run has its verdict.
      parameters: [$ref: '#/components/parameters/lastEventId']
      responses:
        '200': { $ref: '#/components/responses/BoardEvents' }
        default: { $ref: '#/components/responses/Problem' }

  /v1/suites:
    post:
      operationId: createSuite
      tags: [suites]
      summary: Queue a suite of runs
      description: All of the runs are queued, or none.
      parameters:
        - $ref: '#/components/parameters/wait'
        - $ref: '#/components/parameters/idempotencyKey'
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/SuiteRequest' } } }
      responses:
        '200': { $ref: '#/components/responses/Suite' }
        '201': { $ref: '#/components/responses/Suite' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listSuites
      tags: [suites]
      summary: List suites without their runs, newest first
      parameters:
        - { name: name, in: query, schema: { $ref: '#/components/schemas/Name' } }
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of suites.
          content: { application/json: { schema: { $ref: '#/components/schemas/SuiteList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/suites/{id}:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getSuite
      tags: [suites]
      summary: Read a suite with all its runs
      parameters: [$ref: '#/components/parameters/wait']
      responses:
        '200': { $ref: '#/components/responses/Suite' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: deleteSuite
      tags: [suites]
      summary: Delete a finished suite
      description: Its runs go with it.
      responses:
        '204': { description: Deleted. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/suites/{id}/cancel:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: cancelSuite
      tags: [suites]
      summary: Cancel the runs of a suite that have not finished
      responses:
        '200': { $ref: '#/components/responses/Suite' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/suites/{id}/events:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getSuiteEvents
      tags: [suites]
      summary: Stream a suite's progress
      parameters: [$ref: '#/components/parameters/lastEventId']
      responses:
        '200':
          description: |
            Server-sent events, from the start or from `Last-Event-ID`: a `run` (Run) for each run in the
            order of finishing, and last a `state` (SuiteSummary).
          content: { text/event-stream: { schema: { type: string } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/suites/{id}/junit.xml:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getSuiteJunit
      tags: [suites]
      summary: Report a suite as JUnit XML
      parameters: [$ref: '#/components/parameters/wait']
      responses:
        '200':
          description: The report.
          content: { application/xml: { schema: { type: string } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/suites/{id}/comparison:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: compareSuite
      tags: [suites]
      summary: Compare a suite with an earlier one, by run name
      parameters:
        - name: base
          in: query
          required: true
          description: The earlier suite.
          schema: { $ref: '#/components/schemas/Id' }
      responses:
        '200':
          description: The differences.
          content: { application/json: { schema: { $ref: '#/components/schemas/Comparison' } } }
        default: { $ref: '#/components/responses/Problem' }

  /v1/boards/{id}/lease:
    parameters: [$ref: '#/components/parameters/id']
    post:
      operationId: renewLease
      tags: [boards]
      summary: Give a board a lease, or renew it
      description: When a lease lapses, the board is checkpointed and stops with the reason `lease`.
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/LeaseRequest' } } }
      responses:
        '200': { $ref: '#/components/responses/Lease' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: getLease
      tags: [boards]
      summary: Read a board's lease
      responses:
        '200': { $ref: '#/components/responses/Lease' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: releaseLease
      tags: [boards]
      summary: Let a board live without a lease
      responses:
        '204': { description: It has none now. }
        default: { $ref: '#/components/responses/Problem' }

  /v1/pins:
    get:
      operationId: listPins
      tags: [storage]
      summary: List what is pinned, by id
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page of pins.
          content: { application/json: { schema: { $ref: '#/components/schemas/PinList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/pins/{id}:
    parameters: [$ref: '#/components/parameters/id']
    put:
      operationId: putPin
      tags: [storage]
      summary: Keep something from retention
      description: The id is that of any resource. What it is part of, and what it needs, stay with it.
      responses:
        '200':
          description: The pin.
          content: { application/json: { schema: { $ref: '#/components/schemas/Pin' } } }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: deletePin
      tags: [storage]
      summary: Unpin something
      responses:
        '204': { description: It is not pinned now. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/storage:
    get:
      operationId: getStorage
      tags: [storage]
      summary: Read the data folder's size and its retention
      responses:
        '200':
          description: The sizes.
          content: { application/json: { schema: { $ref: '#/components/schemas/Storage' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/storage/cleanup:
    post:
      operationId: cleanUpStorage
      tags: [storage]
      summary: Apply retention now
      description: The service also does this once a minute.
      security: [token: [administrator]]
      responses:
        '200':
          description: What was removed.
          content: { application/json: { schema: { $ref: '#/components/schemas/Cleanup' } } }
        default: { $ref: '#/components/responses/Problem' }

  /v1/tokens:
    post:
      operationId: createToken
      tags: [tokens]
      summary: Make a named token
      description: Only this reply has its `secret`.
      security: [token: [administrator]]
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/TokenRequest' } } }
      responses:
        '201': { $ref: '#/components/responses/Token' }
        default: { $ref: '#/components/responses/Problem' }
    get:
      operationId: listTokens
      tags: [tokens]
      summary: List the named tokens, newest first
      security: [token: [administrator]]
      responses:
        '200':
          description: Every one, revoked or not.
          content: { application/json: { schema: { $ref: '#/components/schemas/TokenList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/tokens/self:
    get:
      operationId: getOwnToken
      tags: [tokens]
      summary: Read the caller's token, with its quotas and usage
      responses:
        '200': { $ref: '#/components/responses/Token' }
        default: { $ref: '#/components/responses/Problem' }
  /v1/tokens/{id}:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getToken
      tags: [tokens]
      summary: Read a token
      security: [token: [administrator]]
      responses:
        '200': { $ref: '#/components/responses/Token' }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      operationId: revokeToken
      tags: [tokens]
      summary: Revoke a token
      description: Its open requests are cut off. What it made stays.
      security: [token: [administrator]]
      responses:
        '204': { description: Revoked. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/tokens/{id}/quotas:
    parameters: [$ref: '#/components/parameters/id']
    put:
      operationId: setTokenQuotas
      tags: [tokens]
      summary: Change some of a token's quotas
      security: [token: [administrator]]
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Quotas' } } }
      responses:
        '200': { $ref: '#/components/responses/Token' }
        default: { $ref: '#/components/responses/Problem' }

  /v1/workers:
    get:
      operationId: listWorkers
      tags: [workers]
      summary: List the connected workers with their load, newest first
      responses:
        '200':
          description: Every one. A service without a farm has none.
          content: { application/json: { schema: { $ref: '#/components/schemas/WorkerList' } } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/workers/link:
    get:
      operationId: linkWorker
      tags: [workers]
      summary: Join the farm
      description: For `flatsat worker` alone. The messages belong to the engine version, and another gets 409.
      security: [token: [worker]]
      parameters:
        - { name: name, in: query, required: true, schema: { $ref: '#/components/schemas/Name' } }
        - { name: engine, in: query, required: true, schema: { type: string, maxLength: 100 } }
        - { name: threads, in: query, required: true, schema: { type: integer, minimum: 1, maximum: 256 } }
      responses:
        '101': { description: A WebSocket. }
        default: { $ref: '#/components/responses/Problem' }
  /v1/analyses/timeline:
    post:
      operationId: analyseTimeline
      tags: [analyses]
      summary: Task switches, interrupts and critical sections in simulated time
      x-any-owner: true
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/TimelineRequest' } } }
      responses:
        '200':
          description: The result, in the format that was asked for.
          headers: &analysisHeaders
            Flatsat-Warning:
              { description: Why the result shows less than was asked for., schema: { type: string } }
            Flatsat-Failure: { description: How a latency budget was broken., schema: { type: string } }
          content:
            application/json:
              schema:
                {
                  anyOf:
                    [
                      { $ref: '#/components/schemas/Timeline' },
                      { $ref: '#/components/schemas/PerfettoTrace' },
                    ],
                }
            image/svg+xml: { schema: { type: string } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/analyses/latency:
    post:
      operationId: analyseLatency
      tags: [analyses]
      summary: Wake-up latencies, the longest critical sections and priority inversions
      x-any-owner: true
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/LatencyRequest' } } }
      responses:
        '200':
          description: The result, in the format that was asked for.
          headers: *analysisHeaders
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Latency' }
            text/plain: { schema: { type: string } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/analyses/sweep:
    post:
      operationId: analyseSweep
      tags: [analyses]
      summary: Raise an interrupt before each instruction of a range, and find the worst case
      x-any-owner: true
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/SweepRequest' } } }
      responses:
        '200':
          description: The result, in the format that was asked for.
          headers: *analysisHeaders
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Sweep' }
            text/plain: { schema: { type: string } }
            image/svg+xml: { schema: { type: string } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/analyses/profile:
    post:
      operationId: analyseProfile
      tags: [analyses]
      summary: Instructions by task, function and call stack
      x-any-owner: true
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/ProfileRequest' } } }
      responses:
        '200':
          description: The result, in the format that was asked for.
          headers: *analysisHeaders
          content:
            application/json:
              schema:
                {
                  anyOf:
                    [
                      { $ref: '#/components/schemas/Profile' },
                      { $ref: '#/components/schemas/SpeedscopeProfile' },
                    ],
                }
            text/plain: { schema: { type: string } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/analyses/call-graph:
    post:
      operationId: analyseCalls
      tags: [analyses]
      summary: Who calls whom, in the code or in a run
      x-any-owner: true
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/CallGraphRequest' } } }
      responses:
        '200':
          description: The result, in the format that was asked for.
          headers: *analysisHeaders
          content:
            application/json:
              schema: { $ref: '#/components/schemas/CallGraph' }
            text/vnd.graphviz: { schema: { type: string } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/analyses/coverage:
    post:
      operationId: analyseCoverage
      tags: [analyses]
      summary: Line and branch coverage of a run, or merged over a suite
      x-any-owner: true
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/CoverageRequest' } } }
      responses:
        '200':
          description: The result, in the format that was asked for.
          headers: *analysisHeaders
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Coverage' }
            text/plain: { schema: { type: string } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/analyses/trace:
    post:
      operationId: analyseInstructions
      tags: [analyses]
      summary: Each instruction of a range, with its results
      x-any-owner: true
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/TraceRequest' } } }
      responses:
        '200':
          description: The result, in the format that was asked for.
          headers: *analysisHeaders
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Trace' }
            text/plain: { schema: { type: string } }
        default: { $ref: '#/components/responses/Problem' }
  /v1/analyses/disassembly:
    post:
      operationId: analyseCode
      tags: [analyses]
      summary: The instructions of an image, in GNU syntax
      x-any-owner: true
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/DisassemblyRequest' } } }
      responses:
        '200':
          description: The result, in the format that was asked for.
          headers: *analysisHeaders
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Disassembly' }
            text/plain: { schema: { type: string } }
        default: { $ref: '#/components/responses/Problem' }

components:
  securitySchemes:
    token: { type: http, scheme: bearer, description: '`FLATSAT_TOKEN`, or the secret of a named token.' }

  parameters:
    id: { name: id, in: path, required: true, schema: { type: string } }
    name: { name: name, in: path, required: true, schema: { type: string } }
    wait:
      name: wait
      in: query
      description: Hold the reply until nothing is running or queued, but no longer than these seconds.
      schema: { type: number, minimum: 0, maximum: 600 }
    limit:
      name: limit
      in: query
      description: The most items in a page; 100 if absent.
      schema: { type: integer, minimum: 1, maximum: 1000 }
    cursor:
      name: cursor
      in: query
      description: The `next` of the page before.
      schema: { type: string, pattern: '^[0-9]{1,15}$' }
    board: { name: board, in: query, schema: { $ref: '#/components/schemas/Id' } }
    image: { name: image, in: query, schema: { $ref: '#/components/schemas/Id' } }
    offset:
      name: offset
      in: query
      description: Skip this many bytes.
      schema: { $ref: '#/components/schemas/Count' }
    follow:
      name: follow
      in: query
      description: Go on sending until the board stops.
      schema: { type: boolean }
    cpu:
      name: cpu
      in: query
      description: The CPU's index; 0 if absent.
      schema: { $ref: '#/components/schemas/Count' }
    address: { name: address, in: query, required: true, schema: { $ref: '#/components/schemas/Hex' } }
    lastEventId:
      name: Last-Event-ID
      in: header
      description: Send only what follows the event with this id.
      schema: { type: string, pattern: '^[0-9]{0,15}$' }
    idempotencyKey:
      name: Idempotency-Key
      in: header
      description: A repeat of the request with this key gets 200 and the first one's result, and queues nothing.
      schema: { type: string, minLength: 1, maxLength: 255 }

  requestBodies:
    Upload:
      required: true
      content:
        application/octet-stream: { schema: { $ref: '#/components/schemas/Bytes' } }
        multipart/form-data: { schema: { $ref: '#/components/schemas/FileForm' } }
    Bytes:
      description: Taken as they are, whatever the content type.
      required: true
      content: { application/octet-stream: { schema: { $ref: '#/components/schemas/Bytes' } } }

  responses:
    LoopbackPort:
      description: A TCP port on the service's 127.0.0.1. It asks for no token.
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [port]
            properties: { port: { type: integer } }
    Tunnel:
      description: A WebSocket whose binary messages, joined, are a stream of bytes each way.
    Problem:
      description: The request was refused or failed.
      content: { application/problem+json: { schema: { $ref: '#/components/schemas/Problem' } } }
    Bytes:
      description: The bytes.
      content: { application/octet-stream: { schema: { $ref: '#/components/schemas/Bytes' } } }
    Image:
      description: The image.
      content: { application/json: { schema: { $ref: '#/components/schemas/Image' } } }
    Board:
      description: The board.
      content: { application/json: { schema: { $ref: '#/components/schemas/Board' } } }
    Cluster:
      description: The cluster.
      content: { application/json: { schema: { $ref: '#/components/schemas/Cluster' } } }
    Link:
      description: The link.
      content: { application/json: { schema: { $ref: '#/components/schemas/Link' } } }
    Registers:
      description: All the registers.
      content: { application/json: { schema: { $ref: '#/components/schemas/Registers' } } }
    Checkpoint:
      description: The checkpoint.
      content: { application/json: { schema: { $ref: '#/components/schemas/Checkpoint' } } }
    CheckpointList:
      description: A page of checkpoints.
      content: { application/json: { schema: { $ref: '#/components/schemas/CheckpointList' } } }
    Run:
      description: The run.
      content: { application/json: { schema: { $ref: '#/components/schemas/Run' } } }
    Suite:
      description: The suite.
      content: { application/json: { schema: { $ref: '#/components/schemas/Suite' } } }
    Lease:
      description: The lease.
      content: { application/json: { schema: { $ref: '#/components/schemas/Lease' } } }
    Token:
      description: The token.
      content: { application/json: { schema: { $ref: '#/components/schemas/Token' } } }
    BoardEvents:
      description: |
        Server-sent events, from the start or from `Last-Event-ID`: `console` (ConsoleEvent), `state`
        (StateEvent), `fatal` (FatalError), `checkpoint` (Checkpoint), and `device` and `m5` (DeviceEvent).
        Ids are rising integers. A comment
        line is the heartbeat. The stream ends after the board stops.
      content: { text/event-stream: { schema: { type: string } } }

  schemas:
    Id: { type: string, minLength: 1, maxLength: 100 }
    OptionalId: { type: [string, 'null'] }
    Next: { type: [string, 'null'], description: 'The cursor of the next page, or null on the last.' }
    Name: { type: string, minLength: 1, maxLength: 1000 }
    Hex: { type: string, pattern: '^0[xX][0-9a-fA-F]{1,16}$', examples: ['0x40000000'] }
    Count: { type: integer, minimum: 0, maximum: 9007199254740991 }
    Positive: { type: integer, minimum: 1, maximum: 9007199254740991 }
    Seconds: { type: number, exclusiveMinimum: 0, maximum: 9000000 }
    Time: { type: string, format: date-time }
    Bytes: { type: string, format: binary }
    Empty: { type: object, additionalProperties: false }
    FileForm:
      type: object
      properties: { file: { $ref: '#/components/schemas/Bytes' } }
    MachineName: { type: string, maxLength: 100, description: Chosen from the image if absent. }
    Cpus: { type: integer, minimum: 1, maximum: 1024, description: The machine sets the real maximum. }
    Seed:
      type: integer
      minimum: 0
      maximum: 4294967295
      description: Varies how the CPUs interleave. 0, the default, gives equal turns.
    M5: { type: boolean, description: Turns on gem5's pseudo-instructions. The V9 machines always have them. }
    Hardware:
      type: object
      additionalProperties: false
      description: What a board is made of. Requests and boards have these fields.
      properties: &hardware
        machine: { $ref: '#/components/schemas/MachineName' }
        cpus: { $ref: '#/components/schemas/Cpus' }
        ramBytes: { $ref: '#/components/schemas/Positive' }
        clockHz: { $ref: '#/components/schemas/Positive' }
        seed: { $ref: '#/components/schemas/Seed' }
        loadAddress: { $ref: '#/components/schemas/Hex', description: Where a raw binary is loaded. }
        entry: { $ref: '#/components/schemas/Hex', description: Overrides where execution starts. }
        m5: { $ref: '#/components/schemas/M5' }
        initParam: { $ref: '#/components/schemas/Word', description: What m5 init_param gives; 0 if absent. }
        devices:
          type: object
          description: Up to 32 further devices, by name.
          additionalProperties: { $ref: '#/components/schemas/DeviceSpec' }
        plugins:
          type: array
          maxItems: 16
          description: The plug-ins whose instruction sets the board has; all that are loaded if absent.
          items: { $ref: '#/components/schemas/Id' }
    Word:
      type: [string, integer]
      pattern: '^0[xX][0-9a-fA-F]{1,16}$'
      minimum: 0
      maximum: 9007199254740991
      examples: ['0x80000800']
    Mask: { type: [string, integer, boolean], description: 'Bits of a register, or true for all.' }
    DeviceSpec:
      description: The simulator checks a device against its machine, and refuses it with 422 and the place.
      anyOf:
        - $ref: '#/components/schemas/PluginDevice'
        - $ref: '#/components/schemas/FakeDevice'
        - $ref: '#/components/schemas/RegisterBlock'
        - $ref: '#/components/schemas/PulseSource'
    PluginDevice:
      type: object
      additionalProperties: true
      required: [kind]
      description: Its further fields are the plug-in's.
      properties: { kind: { type: string } }
    FakeDevice:
      type: object
      additionalProperties: false
      required: [kind, base]
      description: gem5's IsaFake.
      properties:
        <<: &place
          base: { $ref: '#/components/schemas/Word' }
          size: { $ref: '#/components/schemas/Word' }
          irq: { type: integer }
          sharedIrq: { type: boolean, description: Another device may have the same line. }
        kind: { type: string, enum: [fake] }
        retData8: { $ref: '#/components/schemas/Word' }
        retData16: { $ref: '#/components/schemas/Word' }
        retData32: { $ref: '#/components/schemas/Word' }
        retData64: { $ref: '#/components/schemas/Word' }
        byteOrder: { type: string, enum: [little, big], description: 'Little if absent, as in gem5.' }
        updateData: { type: boolean, description: A write replaces the value of its width. }
        retBadAddr: { type: boolean, description: Every access is a bus error. }
        warnAccess: { type: [boolean, string], description: 'Every access is an event, with this label.' }
    RegisterBlock:
      type: object
      additionalProperties: false
      required: [kind, base, registers]
      properties:
        <<: *place
        kind: { type: string, enum: [registers] }
        events: { type: boolean, description: Whether the guest's writes are events; true if absent. }
        registers:
          type: object
          additionalProperties:
            type: object
            additionalProperties: false
            required: [offset]
            properties:
              offset: { $ref: '#/components/schemas/Word' }
              reset: { $ref: '#/components/schemas/Word' }
              readOnly: { $ref: '#/components/schemas/Mask' }
              writeOneToClear: { $ref: '#/components/schemas/Mask' }
              interrupt: { $ref: '#/components/schemas/Mask' }
              enabledBy: { type: string, description: The register that masks the interrupt bits. }
    PulseSource:
      type: object
      additionalProperties: false
      required: [kind]
      properties:
        <<: *place
        kind: { type: string, enum: [pulse] }
        periodNs: { type: integer, description: One second if absent. }
        phaseNs: { type: integer, description: The time of the first edge; one period if absent or 0. }
        jitterNs: { type: integer, description: Each edge is off by up to this much either way. }
        seed: { $ref: '#/components/schemas/Word' }
        events: { type: boolean, description: Whether each edge is an event; false if absent. }
    Pace: { type: string, enum: [fast, realtime] }
    Engine: { type: string, enum: [translate, interpret] }
    Priority:
      type: integer
      minimum: -1000
      maximum: 1000
      description: Higher runs sooner; 0 if absent.
    ConsoleLimit:
      type: integer
      minimum: 1
      maximum: 268435456
      description: The board stops when its console holds this many bytes; 64 MiB if absent.
    BoardState: { type: string, enum: [running, paused, stopped] }
    RunState: { type: string, enum: [queued, running, finished] }
    Verdict:
      type: string
      enum:
        - passed
        - failed
        - fatal-error
        - timeout
        - test-too-long
        - invalid
        - wrong-header
        - expected-fail
        - indeterminate
        - user-input
        - benchmark
        - cancelled

    Problem:
      type: object
      additionalProperties: false
      required: [type, title, status, detail]
      properties:
        type: { type: string }
        title: { type: string }
        status: { type: integer }
        detail: { type: string, description: The cause and the remedy. }
    Health:
      type: object
      additionalProperties: false
      required: [status]
      properties: { status: { type: string, enum: [ok] } }

    Range:
      type: object
      additionalProperties: false
      required: [default, max]
      properties: { default: { type: integer }, min: { type: integer }, max: { type: integer } }
    Machine:
      type: object
      additionalProperties: false
      required: [name, description, cpu, cpus, clockHz, ramBytes, memoryMap]
      properties:
        name: { type: string }
        description: { type: string }
        cpu: { type: string }
        cpus: { $ref: '#/components/schemas/Range' }
        clockHz: { $ref: '#/components/schemas/Range' }
        ramBytes: { $ref: '#/components/schemas/Range' }
        memoryMap:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [name, kind, base, size]
            properties:
              name: { type: string }
              kind: { type: string }
              base: { $ref: '#/components/schemas/Hex' }
              size: { type: integer }
              irqs: { type: array, items: { type: integer } }

    Image:
      type: object
      additionalProperties: false
      required: [id, size, format, entry, machine, hasSymbols, hasDebugInfo, createdAt]
      properties:
        id: { type: string, description: 'The SHA-256 of the unpacked bytes, in hex.' }
        size: { type: integer }
        format: { type: string, enum: [elf32, elf64, raw] }
        entry: { type: [string, 'null'] }
        machine: { type: [string, 'null'], description: The machine that its boards get by default. }
        hasSymbols: { type: boolean }
        hasDebugInfo: { type: boolean }
        createdAt: { $ref: '#/components/schemas/Time' }
    ImageIds:
      type: object
      additionalProperties: false
      required: [ids]
      properties:
        ids: { type: array, maxItems: 10000, items: { $ref: '#/components/schemas/Id' } }

    Limits:
      type: object
      additionalProperties: false
      description: |
        The board stops, with a record and a checkpoint, at the first limit that it reaches. Times and
        instructions count from where it started: reset, or its checkpoint. Null lifts a limit. A run's defaults
        are 1,800 simulated seconds and 600 of wall time; time spent queued or paused is not charged.
      properties:
        simulatedSeconds: { type: [number, 'null'], exclusiveMinimum: 0, maximum: 9000000 }
        instructions: { type: [integer, 'null'], minimum: 1, maximum: 9007199254740991 }
        wallSeconds: { type: [number, 'null'], exclusiveMinimum: 0, maximum: 9000000 }
        consoleBytes: { $ref: '#/components/schemas/ConsoleLimit' }
    BoardRequest:
      type: object
      additionalProperties: false
      description: Give one of `image`, `checkpoint` and `replay`. Only an image takes hardware options.
      examples: [{ image: 9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08 }]
      properties:
        image: { $ref: '#/components/schemas/Id' }
        checkpoint: { $ref: '#/components/schemas/Id' }
        replay:
          $ref: '#/components/schemas/Id'
          description: A board, run or checkpoint to repeat from reset, with its inputs at their cycles.
        name: { $ref: '#/components/schemas/Name' }
        <<: *hardware
        pace: { $ref: '#/components/schemas/Pace' }
        engine: { $ref: '#/components/schemas/Engine' }
        limits: { $ref: '#/components/schemas/Limits' }
        readfile: { $ref: '#/components/schemas/Readfile' }
        stimuli: { $ref: '#/components/schemas/Stimuli' }
        paused: { type: boolean }
        leaseSeconds: { $ref: '#/components/schemas/LeaseSeconds' }
    Until:
      type: object
      additionalProperties: false
      minProperties: 1
      maxProperties: 1
      description: Where the board pauses. Give exactly one field.
      properties:
        instructions: { $ref: '#/components/schemas/Count', description: Counted from reset. }
        simulatedNs: { $ref: '#/components/schemas/Count', description: Counted from reset. }
        console:
          type: string
          minLength: 1
          maxLength: 4096
          description: Just after the guest next prints the last byte of this text.
        symbol:
          type: string
          minLength: 1
          maxLength: 4096
          description: Just before a CPU next executes this symbol's address.
    ResumeRequest:
      type: object
      additionalProperties: false
      properties:
        until: { $ref: '#/components/schemas/Until' }
        pace: { $ref: '#/components/schemas/Pace' }
    ResetRequest:
      type: object
      additionalProperties: false
      properties:
        paused: { type: boolean, description: 'If absent, a paused board stays paused and any other runs.' }
    Stop:
      type: object
      additionalProperties: false
      required: [reason]
      properties:
        reason:
          type: string
          enum:
            [
              exit,
              fatal,
              crash,
              halt,
              limit,
              script,
              latency,
              user-input,
              cancelled,
              interrupted,
              lease,
              cluster,
              error,
            ]
          description: |
            `exit`: the guest called exit. `fatal`: RTEMS's fatal-error path. `crash`: a CPU entered error mode.
            `halt`: a dead stop that nothing explains. `limit`: see `limit`. `script`: a run's script ended.
            `user-input`: a suite's test needs a person. `interrupted`: the service was killed.
            `lease`: its lease lapsed. `latency`: a run broke its latency budget. `error`: the simulator or its worker failed.
            `cluster`: its cluster ended without it.
        board: { type: string, description: "In a cluster's stop, the board that explains it." }
        exitCode: { type: integer }
        fatalError: { type: string, description: The id of the record. }
        limit: { type: string, enum: [simulatedSeconds, instructions, wallSeconds, consoleBytes] }
        message: { type: string }
        checkpoint: { type: string, description: The one that was taken when a lease lapsed. }
    OptionalStop:
      oneOf: [{ $ref: '#/components/schemas/Stop' }, { type: 'null' }]
    Board:
      type: object
      additionalProperties: false
      required:
        [
          id,
          name,
          state,
          instructions,
          cycle,
          simulatedNs,
          consoleBytes,
          stop,
          image,
          checkpoint,
          run,
          machine,
          cpus,
          ramBytes,
          clockHz,
          seed,
          pace,
          engine,
          limits,
          createdAt,
        ]
      properties:
        id: { type: string }
        name: { type: [string, 'null'] }
        state: { $ref: '#/components/schemas/BoardState' }
        instructions: { type: integer }
        cycle: { type: integer }
        simulatedNs: { type: number }
        consoleBytes: { type: integer }
        stop: { $ref: '#/components/schemas/OptionalStop' }
        image: { type: string }
        checkpoint: { $ref: '#/components/schemas/OptionalId', description: The one that it started from. }
        cluster: { type: string, description: The cluster that it is part of. }
        run: { $ref: '#/components/schemas/OptionalId', description: The run that owns it. }
        <<: *hardware
        pace: { $ref: '#/components/schemas/Pace' }
        engine: { $ref: '#/components/schemas/Engine' }
        limits: { $ref: '#/components/schemas/Limits' }
        createdAt: { $ref: '#/components/schemas/Time' }
    Registers:
      type: object
      description: Values by name, such as `pc`, `npc`, `psr`, `g1`, `o6` and `f0`.
      maxProperties: 256
      additionalProperties: { $ref: '#/components/schemas/Hex' }
    Input:
      type: object
      additionalProperties: false
      required: [kind, cycle, instructions]
      properties:
        kind: { type: string, enum: [console, memory, registers, readfile, interrupt, flip, device] }
        cycle: { type: integer }
        instructions: { type: integer }
        base64: { type: string, description: The bytes typed or written. }
        address: { $ref: '#/components/schemas/Hex' }
        cpu: { type: integer }
        values: { $ref: '#/components/schemas/Registers' }
        atNs: { type: integer, description: When a stimulus takes effect. }
        line: { type: integer }
        device: { type: string }
        register: { type: string }
        size: { type: integer }
        bit: { type: integer }
    ConsoleEvent:
      type: object
      additionalProperties: false
      required: [offset, text, base64]
      properties:
        offset: { type: integer, description: Of the first byte. }
        text: { type: string, description: 'As UTF-8. A split character comes whole, with its last byte.' }
        base64: { type: string, description: The exact bytes. }
    DeviceEvent:
      type: object
      additionalProperties: false
      required: [source, type, cpu, cycle, instructions, simulatedNs, data]
      properties:
        source: { type: string, description: 'A device, a plug-in, `m5` or `board`.' }
        type: { type: string, description: 'Such as `write`, `dumpStats` or `warning`.' }
        cpu: { type: integer, description: The CPU that ran last. }
        cycle: { type: integer }
        instructions: { type: integer }
        simulatedNs: { type: number }
        data: { type: object, additionalProperties: true }
    Device:
      type: object
      additionalProperties: false
      required: [name, kind, registers]
      properties:
        name: { type: string }
        kind: { type: string }
        base: { $ref: '#/components/schemas/Hex' }
        size: { type: integer }
        irq: { type: integer }
        registers: { $ref: '#/components/schemas/Registers' }
    Stimulus:
      type: object
      additionalProperties: false
      required: [kind]
      description: |
        An `interrupt` takes `line`. A `device` takes `device` and `values`. A `flip` takes `bit`, and an `address`
        with an optional `size`, or a `register` with an optional `cpu` or `device`.
      examples: [{ kind: interrupt, line: 6, atNs: 1000000 }]
      properties:
        kind: { type: string, enum: [interrupt, flip, device] }
        atNs: { $ref: '#/components/schemas/Count', description: Simulated time from reset; now if absent. }
        line: { $ref: '#/components/schemas/Count' }
        device: { $ref: '#/components/schemas/Id' }
        values: { $ref: '#/components/schemas/Registers' }
        bit: { $ref: '#/components/schemas/Count', description: 0 is the least significant. }
        address: { $ref: '#/components/schemas/Hex' }
        size:
          {
            type: integer,
            enum: [1, 2, 4, 8],
            description: The bytes of the value at `address`; 1 if absent.,
          }
        register: { $ref: '#/components/schemas/Id' }
        cpu: { $ref: '#/components/schemas/Count' }
    Stimuli: { type: array, maxItems: 4096, items: { $ref: '#/components/schemas/Stimulus' } }
    Readfile:
      type: object
      additionalProperties: false
      description: What m5 read_file reads, up to 8 MiB. With a checkpoint, it replaces the one in there.
      minProperties: 1
      maxProperties: 1
      properties:
        text: { type: string }
        base64: { type: string, pattern: '^[A-Za-z0-9+/]*={0,2}$' }
    Artifact:
      type: object
      additionalProperties: false
      required: [name, size]
      properties: { name: { type: string }, size: { type: integer } }
    StateEvent:
      type: object
      additionalProperties: false
      required: [state, instructions, simulatedNs, stop]
      properties:
        state: { $ref: '#/components/schemas/BoardState' }
        instructions: { type: integer }
        simulatedNs: { type: number }
        stop: { $ref: '#/components/schemas/OptionalStop' }

    CheckpointRequest:
      type: object
      additionalProperties: false
      properties: { name: { $ref: '#/components/schemas/Name' } }
    Checkpoint:
      type: object
      additionalProperties: false
      required:
        [
          id,
          name,
          reason,
          board,
          image,
          machine,
          instructions,
          simulatedNs,
          consoleBytes,
          storedBytes,
          createdAt,
        ]
      properties:
        id: { type: string }
        name: { type: [string, 'null'] }
        reason: { type: string, enum: [request, guest, stop, shutdown, parked, lease, import] }
        board: { $ref: '#/components/schemas/OptionalId' }
        cluster: { type: string, description: 'The cluster that it is of, unless it was imported.' }
        boardCount:
          type: integer
          description: Only a cluster's checkpoint has this. Its `image` and `machine` are the first board's.
        image: { type: string }
        machine: { type: string }
        instructions: { type: integer }
        simulatedNs: { type: number }
        consoleBytes: { type: integer }
        storedBytes: { type: integer, description: The compressed pages that the store did not have before. }
        createdAt: { $ref: '#/components/schemas/Time' }

    Frame:
      type: object
      additionalProperties: false
      required: [pc, function, file, line]
      properties:
        pc: { $ref: '#/components/schemas/Hex' }
        function: { type: [string, 'null'] }
        file: { type: [string, 'null'] }
        line: { type: [integer, 'null'] }
        inlined: { type: boolean, description: The compiler inlined this function into the next frame's. }
    Trap:
      type: object
      additionalProperties: false
      required: [type, name, pc]
      properties:
        type: { $ref: '#/components/schemas/Hex' }
        name: { type: string }
        pc: { $ref: '#/components/schemas/Hex' }
        address: { $ref: '#/components/schemas/Hex', description: The data address of a memory fault. }
    TaskWait:
      type: object
      additionalProperties: false
      required: [kind, object, timeoutTicks]
      properties:
        kind:
          type: string
          enum:
            [
              semaphore,
              mutex,
              message,
              event,
              systemEvent,
              barrier,
              segment,
              period,
              time,
              join,
              reply,
              socket,
              condition,
              readWriteLock,
              signal,
              other,
            ]
        object: { type: [string, 'null'], description: The object's id. }
        name: { type: [string, 'null'], description: The object's name. }
        owner: { type: [string, 'null'], description: The id of the task that holds the object. }
        timeoutTicks: { type: [integer, 'null'], description: Clock ticks until the wait times out. }
        events: { $ref: '#/components/schemas/Hex', description: The events that are wanted. }
    Kernel:
      type: object
      additionalProperties: false
      required: [kind, ticks, executing]
      properties:
        kind: { type: string, enum: [executive, rtems] }
        ticks: { type: [integer, 'null'], description: Clock ticks since boot. }
        executing: { type: array, items: { type: [string, 'null'] }, description: The id of each CPU's task. }
    NetworkStatistics:
      type: object
      additionalProperties: false
      required: [interfaces, routes, neighbours, sockets, ethernet, arp, ip, icmp, udp, tcp, pool]
      properties:
        interfaces: { type: array, items: { $ref: '#/components/schemas/NetworkInterface' } }
        routes: { type: array, items: { $ref: '#/components/schemas/NetworkRoute' } }
        neighbours:
          type: array
          description: The ARP table.
          items:
            type: object
            additionalProperties: false
            required: [address, mac]
            properties:
              address: { type: string }
              mac: { type: [string, 'null'], description: Null until the host has answered. }
        sockets: { type: array, items: { $ref: '#/components/schemas/NetworkSocket' } }
        ethernet: { $ref: '#/components/schemas/NetworkCounters' }
        arp: { $ref: '#/components/schemas/NetworkCounters' }
        ip: { $ref: '#/components/schemas/NetworkCounters' }
        icmp: { $ref: '#/components/schemas/NetworkCounters' }
        udp: { $ref: '#/components/schemas/NetworkCounters' }
        tcp: { $ref: '#/components/schemas/NetworkCounters' }
        pool: { $ref: '#/components/schemas/NetworkCounters' }
        malformedRequests: { type: integer, description: Requests that a gateway's services could not read. }
    NetworkCounters:
      type: object
      additionalProperties: { type: integer }
    NetworkInterface:
      type: object
      additionalProperties: false
      required:
        [name, mac, up, mtu, addresses, packetsReceived, bytesReceived, packetsSent, bytesSent, dropped]
      properties:
        name: { type: string }
        mac: { type: [string, 'null'] }
        up: { type: boolean }
        mtu: { type: integer }
        addresses:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [address, mask, broadcast]
            properties: { address: { type: string }, mask: { type: string }, broadcast: { type: string } }
        packetsReceived: { type: integer }
        bytesReceived: { type: integer }
        packetsSent: { type: integer }
        bytesSent: { type: integer }
        dropped: { type: integer }
    NetworkRoute:
      type: object
      additionalProperties: false
      required: [destination, mask, gateway, interface, uses]
      properties:
        destination: { type: string }
        mask: { type: string }
        gateway: { type: [string, 'null'], description: Null for a network that an interface is on. }
        interface: { type: [string, 'null'], description: Null while no interface reaches the gateway. }
        uses: { type: [integer, 'null'], description: Packets that took it; null for an interface's own. }
    NetworkSocket:
      type: object
      additionalProperties: false
      required: [protocol, state, local, remote, sendQueueBytes, receiveQueueBytes]
      properties:
        protocol: { type: string, enum: [tcp, udp, icmp] }
        state: { type: [string, 'null'], description: 'A TCP state, such as `listen` or `time-wait`.' }
        local: { type: string, description: An address and a port. }
        remote: { type: [string, 'null'] }
        sendQueueBytes: { type: integer }
        receiveQueueBytes: { type: integer }
    KernelTask:
      type: object
      additionalProperties: false
      required:
        [id, name, state, suspended, priority, realPriority, preemptible, cpu, pc, waitsFor, stack, cpuTimeNs]
      properties:
        id: { $ref: '#/components/schemas/Hex' }
        name: { type: [string, 'null'] }
        state: { type: string, enum: [running, ready, blocked, suspended, dormant, zombie] }
        suspended: { type: boolean, description: A blocked task may be suspended too. }
        priority: { type: number, description: With inheritance and ceilings. }
        realPriority: { type: number }
        preemptible: { type: boolean }
        cpu: { type: [integer, 'null'], description: The CPU that runs it. }
        pc: { type: [string, 'null'] }
        waitsFor: { oneOf: [{ $ref: '#/components/schemas/TaskWait' }, { type: 'null' }] }
        stack:
          type: object
          additionalProperties: false
          required: [base, sizeBytes, pointer, usedBytes]
          properties:
            base: { $ref: '#/components/schemas/Hex' }
            sizeBytes: { type: number }
            pointer: { type: [string, 'null'] }
            usedBytes:
              type: [number, 'null']
              description: With the stack checker, the most that was ever in use. Without it, what is in use now.
        cpuTimeNs: { type: [number, 'null'] }
    KernelObject:
      type: object
      additionalProperties: false
      required: [id, name, owner, waiters, details]
      properties:
        id: { $ref: '#/components/schemas/Hex' }
        name: { type: [string, 'null'] }
        owner:
          { type: [string, 'null'], description: The id of the task that holds a mutex or owns a period. }
        waiters:
          type: array
          items: { $ref: '#/components/schemas/Hex' }
          description: Task ids, in the order in which they would be served.
        details:
          type: object
          additionalProperties: { type: [string, number, boolean, 'null'] }
          description: What is special to the class, such as a semaphore's count.
    KernelTaskList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/KernelTask' } }
        next: { $ref: '#/components/schemas/Next' }
    KernelObjectList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/KernelObject' } }
        next: { $ref: '#/components/schemas/Next' }
    ReportedTask:
      type: object
      additionalProperties: false
      required: [id, name, state, priority, cpu, waitsFor, status, backtrace]
      properties:
        id: { type: string }
        name: { type: [string, 'null'] }
        state: { type: string, enum: [running, ready, blocked, suspended, dormant, zombie] }
        priority: { type: number }
        cpu: { type: [integer, 'null'] }
        waitsFor: { oneOf: [{ $ref: '#/components/schemas/TaskWait' }, { type: 'null' }] }
        status: { type: string, description: 'Its state, or what it waits for, in words.' }
        backtrace: { type: array, items: { $ref: '#/components/schemas/Frame' } }
    FatalError:
      type: object
      additionalProperties: false
      required:
        [
          id,
          board,
          run,
          image,
          reason,
          source,
          sourceName,
          code,
          codeName,
          message,
          cpu,
          trap,
          registers,
          backtrace,
          consoleTail,
          checkpoint,
          instructions,
          simulatedNs,
          createdAt,
        ]
      properties:
        id: { type: string }
        board: { type: string }
        run: { $ref: '#/components/schemas/OptionalId' }
        image: { type: string }
        reason: { type: string, description: The reason of the board's stop. }
        source: { type: [integer, 'null'], description: RTEMS's fatal source. }
        sourceName: { type: [string, 'null'] }
        code: { type: [string, 'null'] }
        codeName: { type: [string, 'null'] }
        message: { type: string }
        cpu: { type: integer }
        trap:
          description: The trap that started the failure.
          oneOf: [{ $ref: '#/components/schemas/Trap' }, { type: 'null' }]
        finalTrap: { $ref: '#/components/schemas/Trap', description: The later trap that caused error mode. }
        assertion:
          type: object
          additionalProperties: false
          required: [file, line, function, expression]
          properties:
            file: { type: string }
            line: { type: integer }
            function: { type: [string, 'null'] }
            expression: { type: [string, 'null'] }
        task:
          type: object
          additionalProperties: false
          description: The executing task, or the one that the stack checker blames.
          required: [id, name]
          properties: { id: { type: [string, 'null'] }, name: { type: [string, 'null'] } }
        exceptionFrame: { $ref: '#/components/schemas/Registers' }
        registers: { $ref: '#/components/schemas/Registers' }
        backtrace: { type: array, items: { $ref: '#/components/schemas/Frame' } }
        tasks:
          type: array
          description: Every task, if the image has a kernel that can be read.
          items: { $ref: '#/components/schemas/ReportedTask' }
        deadlock:
          type: object
          additionalProperties: false
          description: A cycle of waiters. Each task waits for what the next one holds.
          required: [tasks, message]
          properties: { tasks: { type: array, items: { type: string } }, message: { type: string } }
        consoleTail: { type: string }
        checkpoint:
          $ref: '#/components/schemas/OptionalId'
          description: The board as it died. Null only if the simulator itself failed.
        instructions: { type: integer }
        simulatedNs: { type: number }
        createdAt: { $ref: '#/components/schemas/Time' }

    Probability: { type: number, minimum: 0, maximum: 1 }
    LinkChange:
      type: object
      additionalProperties: false
      description: A frame between two boards gets the worse of their links' values.
      properties:
        up: { type: boolean, description: False cuts the cable. }
        <<: &linkQuality
          latencyNs:
            type: integer
            minimum: 1000
            maximum: 3600000000000
            description: 100,000 at first unless given. It cannot be below the cluster's quantum.
          loss: { $ref: '#/components/schemas/Probability', description: The share of frames that are lost. }
          reorder: { $ref: '#/components/schemas/Probability', description: The share that are held back. }
    Link:
      type: object
      additionalProperties: false
      required: [board, name, node, mac, address, up, latencyNs, loss, reorder, sent, received, lost, dropped]
      properties:
        board: { type: string }
        name: { type: string }
        node: { type: integer, description: 'Its MPCI node number, from 1.' }
        mac: { type: string, description: The address that its GRETH has at reset. }
        address:
          { type: string, description: 'The IP address that it has been seen with, or else will be given.' }
        up: { type: boolean }
        <<: *linkQuality
        sent: { type: integer }
        received: { type: integer }
        lost: { type: integer, description: Frames for this board that `loss` took. }
        dropped: { type: integer, description: 'For a cut cable, a full queue or an impossible length.' }
    Network:
      type: object
      additionalProperties: false
      description: The defaults of every link, and their speed.
      properties:
        <<: *linkQuality
        bitsPerSecond:
          { type: integer, minimum: 1000, maximum: 10000000000, description: 100 million if absent. }
    GatewaySettings:
      type: object
      additionalProperties: false
      properties:
        address: { type: string, maxLength: 255, description: With the prefix length; 10.0.0.1/24 if absent. }
        domain: { type: string, maxLength: 255, description: cluster.test if absent. }
        epochSeconds:
          type: integer
          minimum: 0
          maximum: 4294967295
          description: What NTP tells at reset, in seconds since 1970; the start of 2025 if absent.
    GatewayFile:
      type: object
      additionalProperties: false
      required: [name, size]
      properties: { name: { type: string }, size: { type: integer } }
    BoardOfCluster:
      type: [string, integer]
      maxLength: 100
      description: A board's id, its name, or its index from 0.
    Port: { type: integer, minimum: 1, maximum: 65535 }
    ForwardRequest:
      type: object
      additionalProperties: false
      required: [board, port]
      properties:
        board: { $ref: '#/components/schemas/BoardOfCluster' }
        port: { $ref: '#/components/schemas/Port', description: The guest's. }
        protocol: { type: string, enum: [tcp, udp], description: TCP if absent. }
        hostPort: { type: integer, minimum: 1024, maximum: 65535, description: Any free one if absent. }
    Forward:
      type: object
      additionalProperties: false
      required: [id, board, port, protocol, hostPort, lastError]
      properties:
        id: { type: string }
        board: { type: string }
        port: { $ref: '#/components/schemas/Port' }
        protocol: { type: string, enum: [tcp, udp] }
        hostPort: { $ref: '#/components/schemas/Port', description: On 127.0.0.1 of the service's host. }
        lastError: { type: [string, 'null'], description: Why a TCP connection through it last failed. }
    ClusterBoard:
      type: object
      additionalProperties: false
      required: [image]
      properties:
        image: { $ref: '#/components/schemas/Id' }
        name: { type: string, description: 'Its host name too; node1, node2, … if absent.' }
        <<: *hardware
        readfile: { $ref: '#/components/schemas/Readfile' }
        stimuli: { $ref: '#/components/schemas/Stimuli' }
        background: { type: boolean, description: The cluster ends without waiting for this board. }
        address: { type: string, maxLength: 255, description: The IP address that BOOTP and DHCP give it. }
        bootFile: { type: string, maxLength: 255, description: The file that their replies name. }
        link: { $ref: '#/components/schemas/LinkChange' }
    ClusterSpec:
      type: object
      additionalProperties: false
      required: [boards]
      properties: &clusterSpec
        boards:
          { type: array, minItems: 1, maxItems: 32, items: { $ref: '#/components/schemas/ClusterBoard' } }
        <<: &clusterSettings
          network: { $ref: '#/components/schemas/Network' }
          gateway: { $ref: '#/components/schemas/GatewaySettings' }
          seed:
            { $ref: '#/components/schemas/Seed', description: Decides which frames are lost and reordered. }
          quantumNs:
            type: integer
            minimum: 1000
            maximum: 1000000000
            description: How long each board runs in its turn. If absent, 100,000 or the shortest latency.
          sharedMemoryBytes:
            type: integer
            minimum: 0
            maximum: 16777216
            description: The memory that all boards have at 0xb0000000, in whole 4 KiB; 1 MiB if absent.
          maxCaptureBytes:
            type: integer
            minimum: 0
            maximum: 268435456
            description: The pcap file takes no more frames once it is this long; 64 MiB if absent.
        files:
          type: object
          maxProperties: 256
          description: What the gateway serves by TFTP, in base64 by name.
          additionalProperties: { type: string, pattern: '^[A-Za-z0-9+/]*={0,2}$' }
        forwards:
          type: array
          maxItems: 64
          description: Opened before the first instruction.
          items: { $ref: '#/components/schemas/ForwardRequest' }
    ClusterRequest:
      type: object
      additionalProperties: false
      description: |
        Give one of `boards`, `checkpoint` and `replay`. The limits on time and on the console are the whole
        cluster's, and the limit on instructions is each board's.
      examples: [{ boards: [{ image: 9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08 }] }]
      properties:
        <<: *clusterSpec
        checkpoint: { $ref: '#/components/schemas/Id' }
        replay:
          $ref: '#/components/schemas/Id'
          description: A cluster, run or checkpoint to repeat from reset, with its inputs at their times.
        name: { $ref: '#/components/schemas/Name' }
        pace: { $ref: '#/components/schemas/Pace' }
        engine: { $ref: '#/components/schemas/Engine' }
        limits: { $ref: '#/components/schemas/Limits' }
        paused: { type: boolean }
        leaseSeconds: { $ref: '#/components/schemas/LeaseSeconds' }
    ClusterResumeRequest:
      type: object
      additionalProperties: false
      properties:
        until: { $ref: '#/components/schemas/Until' }
        board:
          $ref: '#/components/schemas/BoardOfCluster'
          description: |
            Whose `until` it is. If absent, `simulatedNs` is the cluster's, rounded up to a whole quantum, and any
            other is the first board's.
        pace: { $ref: '#/components/schemas/Pace' }
    Cluster:
      type: object
      additionalProperties: false
      required:
        [
          id,
          name,
          state,
          boards,
          instructions,
          simulatedNs,
          consoleBytes,
          captureBytes,
          stop,
          links,
          forwards,
          files,
          checkpoint,
          run,
          network,
          gateway,
          seed,
          quantumNs,
          sharedMemoryBytes,
          maxCaptureBytes,
          pace,
          engine,
          limits,
          createdAt,
        ]
      properties:
        id: { type: string }
        name: { type: [string, 'null'] }
        state: { $ref: '#/components/schemas/BoardState' }
        boards: { type: array, items: { type: string }, description: 'Their ids, in the order given.' }
        instructions: { type: integer, description: Of all its boards. }
        simulatedNs: { type: number, description: The start of the present quantum. }
        consoleBytes: { type: integer }
        captureBytes: { type: integer }
        stop: { $ref: '#/components/schemas/OptionalStop' }
        links: { type: array, items: { $ref: '#/components/schemas/Link' } }
        forwards: { type: array, items: { $ref: '#/components/schemas/Forward' } }
        files: { type: array, items: { $ref: '#/components/schemas/GatewayFile' } }
        checkpoint: { $ref: '#/components/schemas/OptionalId', description: The one that it started from. }
        run: { $ref: '#/components/schemas/OptionalId', description: The run that owns it. }
        <<: *clusterSettings
        pace: { $ref: '#/components/schemas/Pace' }
        engine: { $ref: '#/components/schemas/Engine' }
        limits: { $ref: '#/components/schemas/Limits' }
        createdAt: { $ref: '#/components/schemas/Time' }
    ClusterInput:
      type: object
      additionalProperties: false
      required: [simulatedNs, kind]
      properties:
        simulatedNs: { type: integer, description: The start of the quantum in which it acts. }
        kind: { type: string, enum: [link, file, forward] }
        board: { type: integer, description: Its index from 0. }
        change: { $ref: '#/components/schemas/LinkChange' }
        name: { type: string }
        base64: { type: [string, 'null'], description: Null where the file was removed. }
        event:
          { type: object, additionalProperties: true, description: What the host's end of a forward did. }
    SyslogEntry:
      type: object
      additionalProperties: false
      required: [simulatedNs, board, name, address, facility, severity, message]
      properties:
        simulatedNs: { type: integer }
        board: { type: string }
        name: { type: string, description: The board's. }
        address: { type: string }
        facility: { type: integer }
        severity: { type: integer }
        message: { type: string }
    ClusterList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Cluster' } }
        next: { $ref: '#/components/schemas/Next' }
    LinkList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Link' } }
        next: { $ref: '#/components/schemas/Next' }
    GatewayFileList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/GatewayFile' } }
        next: { $ref: '#/components/schemas/Next' }
    ForwardList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Forward' } }
        next: { $ref: '#/components/schemas/Next' }
    ClusterInputList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/ClusterInput' } }
        next: { $ref: '#/components/schemas/Next' }
    SyslogList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/SyslogEntry' } }
        next: { $ref: '#/components/schemas/Next' }

    ScriptText: { type: string, minLength: 1, maxLength: 4096 }
    ScriptStep:
      type: object
      additionalProperties: false
      description: One of `expect`, `match` and `send`.
      properties:
        expect: { $ref: '#/components/schemas/ScriptText', description: Wait for this text. }
        match: { $ref: '#/components/schemas/ScriptText', description: Wait for this regular expression. }
        send: { type: string, minLength: 1, maxLength: 65536, description: Type this text. }
        simulatedSeconds: { $ref: '#/components/schemas/Seconds', description: How long to wait. }
    Script:
      type: object
      additionalProperties: false
      required: [steps]
      properties:
        steps: { type: array, maxItems: 1000, items: { $ref: '#/components/schemas/ScriptStep' } }
        failOn:
          type: array
          maxItems: 64
          description: Texts and patterns that fail the run whenever they appear.
          items:
            oneOf:
              - $ref: '#/components/schemas/ScriptText'
              - type: object
                additionalProperties: false
                required: [match]
                properties: { match: { $ref: '#/components/schemas/ScriptText' } }
        lingerSeconds:
          type: number
          minimum: 0
          maximum: 9000000
          description: Simulated seconds that the board has to halt after a last step that waits; 1 if absent.
    RunRequest:
      type: object
      additionalProperties: false
      description: |
        Give `image`, `checkpoint` or `cluster`. Only an image takes hardware options. A cluster's first board gets
        `script` and `input`.
      examples: [{ image: 9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08 }]
      properties:
        image: { $ref: '#/components/schemas/Id' }
        checkpoint: { $ref: '#/components/schemas/Id' }
        cluster: { $ref: '#/components/schemas/ClusterSpec' }
        name: { $ref: '#/components/schemas/Name' }
        <<: *hardware
        pace: { $ref: '#/components/schemas/Pace' }
        engine: { $ref: '#/components/schemas/Engine' }
        limits: { $ref: '#/components/schemas/Limits' }
        priority: { $ref: '#/components/schemas/Priority' }
        readfile: { $ref: '#/components/schemas/Readfile' }
        stimuli: { $ref: '#/components/schemas/Stimuli' }
        script: { $ref: '#/components/schemas/Script' }
        input:
          type: string
          maxLength: 1398104
          pattern: '^[A-Za-z0-9+/]*={0,2}$'
          description: Up to 1 MiB of console input in base64, typed before the first instruction.
        latencyBudget:
          {
            $ref: '#/components/schemas/LatencyBudget',
            description: 'The run stops, and fails, where it is broken.',
          }
        expectFailure: { type: boolean, description: A failure gets the verdict `expected-fail`. }
        cancelOnDisconnect: { $ref: '#/components/schemas/CancelOnDisconnect' }
        reuse: { $ref: '#/components/schemas/Reuse' }
    Reuse:
      type: boolean
      description: If an identical run has finished, take its result at once and run nothing.
    CancelOnDisconnect:
      type: boolean
      description: |
        Cancel when no client is attached by `wait`, `follow` or events: 2 seconds after the last one leaves,
        or after 15 seconds if none comes.
    Run:
      type: object
      additionalProperties: false
      required:
        [
          id,
          name,
          state,
          verdict,
          cause,
          stop,
          suite,
          board,
          image,
          checkpoint,
          machine,
          priority,
          limits,
          instructions,
          simulatedNs,
          wallSeconds,
          consoleBytes,
          createdAt,
          startedAt,
          finishedAt,
        ]
      properties:
        id: { type: string }
        name: { type: [string, 'null'] }
        state: { $ref: '#/components/schemas/RunState' }
        verdict: { oneOf: [{ $ref: '#/components/schemas/Verdict' }, { type: 'null' }] }
        cause: { type: [string, 'null'], description: 'Why it did not pass, in a sentence.' }
        stop: { $ref: '#/components/schemas/OptionalStop' }
        suite: { $ref: '#/components/schemas/OptionalId' }
        board: { $ref: '#/components/schemas/OptionalId', description: Null until the run starts. }
        cluster:
          { type: string, description: 'Its cluster, once that has started. `board` is then the first.' }
        image: { type: string }
        checkpoint: { $ref: '#/components/schemas/OptionalId', description: The one that it starts from. }
        machine: { type: string }
        priority: { type: integer }
        limits: { $ref: '#/components/schemas/Limits' }
        instructions: { type: integer }
        simulatedNs: { type: number }
        wallSeconds: { type: number }
        consoleBytes: { type: integer }
        createdAt: { $ref: '#/components/schemas/Time' }
        startedAt: { type: [string, 'null'], format: date-time }
        finishedAt: { type: [string, 'null'], format: date-time }
        reusedFrom: { type: string, description: The run whose result and board this one has. }

    SuiteRequest:
      type: object
      additionalProperties: false
      required: [runs]
      properties:
        name: { $ref: '#/components/schemas/Name' }
        runs:
          { type: array, minItems: 1, maxItems: 10000, items: { $ref: '#/components/schemas/RunRequest' } }
        priority: { $ref: '#/components/schemas/Priority', description: For runs that give none. }
        limits:
          { $ref: '#/components/schemas/Limits', description: 'Each one, for runs that do not give it.' }
        cancelOnDisconnect: { $ref: '#/components/schemas/CancelOnDisconnect' }
        reuse: { $ref: '#/components/schemas/Reuse', description: For runs that do not say. }
    SuiteSummary:
      type: object
      additionalProperties: false
      required: [id, name, state, total, finished, failures, counts, createdAt, finishedAt]
      properties: &suiteSummary
        id: { type: string }
        name: { type: [string, 'null'] }
        state: { $ref: '#/components/schemas/RunState' }
        total: { type: integer }
        finished: { type: integer }
        failures: { type: integer, description: Runs with a verdict of any failing kind. }
        counts: { type: object, description: Runs by verdict., additionalProperties: { type: integer } }
        createdAt: { $ref: '#/components/schemas/Time' }
        finishedAt: { type: [string, 'null'], format: date-time }
    Suite:
      type: object
      additionalProperties: false
      required: [id, name, state, total, finished, failures, counts, createdAt, finishedAt, runs]
      properties:
        <<: *suiteSummary
        runs: { type: array, description: In the order given., items: { $ref: '#/components/schemas/Run' } }
    Changes:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [name, before, after]
        properties:
          name: { type: string }
          before: { oneOf: [{ $ref: '#/components/schemas/Verdict' }, { type: 'null' }] }
          after: { oneOf: [{ $ref: '#/components/schemas/Verdict' }, { type: 'null' }] }
    Comparison:
      type: object
      additionalProperties: false
      required: [suite, base, newlyFailing, newlyPassing, stillFailing, added, removed]
      properties:
        suite: { type: string }
        base: { type: string }
        newlyFailing: { $ref: '#/components/schemas/Changes' }
        newlyPassing: { $ref: '#/components/schemas/Changes' }
        stillFailing: { $ref: '#/components/schemas/Changes' }
        added: { $ref: '#/components/schemas/Changes' }
        removed: { $ref: '#/components/schemas/Changes' }

    LeaseSeconds:
      type: number
      exclusiveMinimum: 0
      maximum: 604800
      description: How long the board lives after each renewal of its lease.
    LeaseRequest:
      type: object
      additionalProperties: false
      properties:
        seconds: { $ref: '#/components/schemas/LeaseSeconds', description: As before if absent. }
    Lease:
      type: object
      additionalProperties: false
      required: [seconds, expiresAt]
      properties:
        seconds: { type: number }
        expiresAt: { $ref: '#/components/schemas/Time' }
    Pin:
      type: object
      additionalProperties: false
      required: [id, kind, owner]
      properties:
        id: { type: string }
        kind: { type: string, description: 'Its collection, such as `runs`.' }
        owner: { type: string, description: A token's id. }
    PinList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Pin' } }
        next: { $ref: '#/components/schemas/Next' }
    Storage:
      type: object
      additionalProperties: false
      required: [databaseBytes, imageBytes, freeBytes, retainSeconds, retainBytes]
      properties:
        databaseBytes: { type: integer }
        imageBytes: { type: integer }
        freeBytes: { type: [integer, 'null'], description: On the disk. }
        retainSeconds: { type: [number, 'null'] }
        retainBytes: { type: [integer, 'null'] }
    Cleanup:
      type: object
      additionalProperties: false
      required: [resources, images, blobs]
      properties:
        resources: { type: integer, description: 'Suites, runs, boards, checkpoints and records.' }
        images: { type: integer }
        blobs: { type: integer, description: Pages and pieces of history. }
    Right:
      type: string
      enum: [read, run, worker, administrator]
      description: '`run` includes `read`, and `administrator` includes all.'
    Quota: { type: [integer, 'null'], minimum: 0, maximum: 9007199254740991 }
    Quotas:
      type: object
      additionalProperties: false
      description: Null lifts one. Past one, a request gets 429 with `Retry-After`.
      properties:
        boards:
          { $ref: '#/components/schemas/Quota', description: 'Running or paused, without those of runs.' }
        queuedRuns: { $ref: '#/components/schemas/Quota' }
        storageBytes: { $ref: '#/components/schemas/Quota' }
        requestsPerSecond: { type: [number, 'null'], minimum: 0.001, maximum: 1000000 }
    TokenRequest:
      type: object
      additionalProperties: false
      required: [name, right]
      properties:
        name:
          { type: string, maxLength: 64, pattern: '^[A-Za-z0-9][A-Za-z0-9 ._@-]*$', examples: [nightly-ci] }
        right: { $ref: '#/components/schemas/Right' }
        quotas: { $ref: '#/components/schemas/Quotas' }
    Token:
      type: object
      additionalProperties: false
      required: [id, name, right, quotas, usage, createdAt, revokedAt]
      properties:
        id: { type: string }
        name: { type: string }
        right: { $ref: '#/components/schemas/Right' }
        secret: { type: string, description: What its holder sends. The service keeps only its hash. }
        quotas: { $ref: '#/components/schemas/Quotas' }
        usage:
          type: object
          additionalProperties: false
          required: [boards, queuedRuns, storageBytes]
          properties:
            boards: { type: integer }
            queuedRuns: { type: integer }
            storageBytes: { type: integer }
        createdAt: { $ref: '#/components/schemas/Time' }
        revokedAt: { type: [string, 'null'], format: date-time }
    TokenList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Token' } }
        next: { $ref: '#/components/schemas/Next' }
    Worker:
      type: object
      additionalProperties: false
      required: [id, name, address, engine, state, threads, runs, finishedRuns, cacheBytes, connectedAt]
      properties:
        id: { type: string }
        name: { type: string }
        address: { type: string }
        engine: { type: string, description: Its engine version. }
        state: { type: string, enum: [ready, waiting, draining], description: '`waiting` is for Redis.' }
        threads: { type: integer, description: How many runs it holds at the fast pace. }
        runs: { type: array, items: { type: string }, description: Those that it has now. }
        finishedRuns: { type: integer, description: Since it connected. }
        cacheBytes: { type: integer }
        connectedAt: { $ref: '#/components/schemas/Time' }
    WorkerList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Worker' } }
        next: { $ref: '#/components/schemas/Next' }

    MachineList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Machine' } }
        next: { $ref: '#/components/schemas/Next' }
    ImageList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Image' } }
        next: { $ref: '#/components/schemas/Next' }
    BoardList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Board' } }
        next: { $ref: '#/components/schemas/Next' }
    DeviceList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Device' } }
        next: { $ref: '#/components/schemas/Next' }
    StimulusList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Stimulus' } }
        next: { $ref: '#/components/schemas/Next' }
    ArtifactList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Artifact' } }
        next: { $ref: '#/components/schemas/Next' }
    InputList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Input' } }
        next: { $ref: '#/components/schemas/Next' }
    CheckpointList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Checkpoint' } }
        next: { $ref: '#/components/schemas/Next' }
    FatalErrorList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/FatalError' } }
        next: { $ref: '#/components/schemas/Next' }
    RunList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/Run' } }
        next: { $ref: '#/components/schemas/Next' }
    SuiteList:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: { type: array, items: { $ref: '#/components/schemas/SuiteSummary' } }
        next: { $ref: '#/components/schemas/Next' }
    Symbol: { type: string, minLength: 1, maxLength: 1024, description: 'A symbol, or an address as `0x…`.' }
    Patterns:
      type: array
      minItems: 1
      maxItems: 64
      items: { type: string, minLength: 1, maxLength: 256 }
      description: Names of functions, in which `*` is any text and `?` any character.
    Point:
      type: object
      additionalProperties: false
      description: 'A point in a run. Give one of `instructions`, `simulatedNs` and `symbol`.'
      properties:
        instructions: { $ref: '#/components/schemas/Count', description: 'Counted from reset.' }
        simulatedNs: { $ref: '#/components/schemas/Count', description: 'Counted from reset.' }
        symbol: { $ref: '#/components/schemas/Symbol', description: 'Just before a CPU executes it.' }
        pass:
          {
            $ref: '#/components/schemas/Positive',
            description: 'Which arrival at the symbol. For `to`, they count from `from`.',
          }
    AnalysisLimits:
      type: object
      additionalProperties: false
      description: 'At a limit, the result shows the run so far, with a warning. By default they are 1,800 simulated seconds, except for a replay, and 120 of wall time.'
      properties:
        simulatedSeconds: { oneOf: [{ $ref: '#/components/schemas/Seconds' }, { type: 'null' }] }
        instructions: { oneOf: [{ $ref: '#/components/schemas/Positive' }, { type: 'null' }] }
        wallSeconds: { type: number, exclusiveMinimum: 0, maximum: 270 }
    Response:
      type: object
      additionalProperties: false
      description: 'From each entry of an interrupt until a CPU next gets to a symbol.'
      required: [interrupt, symbol]
      properties:
        interrupt: { type: integer, minimum: 1, maximum: 15, description: "The interrupt's level." }
        symbol: { $ref: '#/components/schemas/Symbol' }
    LatencyBudget:
      type: object
      additionalProperties: false
      description: 'The longest times that are allowed. It also fails if a task that it names is never woken, or an interrupt never comes.'
      properties:
        wakeUpNs:
          type: object
          description: From becoming ready until running. A key is a task's id, or a pattern of names such as `*`.
          maxProperties: 64
          propertyNames: { minLength: 1, maxLength: 256 }
          additionalProperties: { $ref: '#/components/schemas/Count' }
        interruptsOffNs: { $ref: '#/components/schemas/Count' }
        dispatchOffNs: { $ref: '#/components/schemas/Count' }
        inversionNs: { $ref: '#/components/schemas/Count' }
        responses:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [interrupt, symbol, ns]
            properties:
              interrupt: { type: integer, minimum: 1, maximum: 15, description: "The interrupt's level." }
              symbol: { $ref: '#/components/schemas/Symbol' }
              ns: { $ref: '#/components/schemas/Count' }
          maxItems: 16
    DisassemblyRequest:
      type: object
      additionalProperties: false
      description: 'Give one of `image` (a fresh run), `checkpoint` (what follows it) and `replay`. Only an image takes hardware options.'
      properties:
        <<: &analysed
          image: { $ref: '#/components/schemas/Id' }
          checkpoint: { $ref: '#/components/schemas/Id' }
          replay:
            {
              $ref: '#/components/schemas/Id',
              description: 'A run, board, fatal error or checkpoint to repeat from reset, as far as it got.',
            }
          <<: *hardware
          engine: { $ref: '#/components/schemas/Engine' }
          limits: { $ref: '#/components/schemas/AnalysisLimits' }
        format: { type: string, enum: [text, json], description: 'The first is the default.' }
        match: { $ref: '#/components/schemas/Patterns' }
        from: { $ref: '#/components/schemas/Symbol' }
        to: { $ref: '#/components/schemas/Symbol', description: 'The first address that is left out.' }
        count: { $ref: '#/components/schemas/Positive' }
        lines: { type: boolean, description: 'Adds source lines.' }
    TraceRequest:
      type: object
      additionalProperties: false
      description: 'Give one of `image` (a fresh run), `checkpoint` (what follows it) and `replay`. Only an image takes hardware options.'
      properties:
        <<: &analysedRun
          <<: *analysed
          readfile: { $ref: '#/components/schemas/Readfile' }
          stimuli: { $ref: '#/components/schemas/Stimuli' }
          input:
            {
              type: string,
              maxLength: 1398104,
              pattern: '^[A-Za-z0-9+/]*={0,2}$',
              description: 'Console input in base64, typed before the first instruction.',
            }
          from: { $ref: '#/components/schemas/Point' }
          to: { $ref: '#/components/schemas/Point' }
          count:
            {
              $ref: '#/components/schemas/Positive',
              description: 'The range ends after this many instructions.',
            }
          last:
            {
              $ref: '#/components/schemas/Positive',
              description: 'Only this many instructions before the end of the range.',
            }
        format: { type: string, enum: [text, json], description: 'The first is the default.' }
    TimelineRequest:
      type: object
      additionalProperties: false
      description: 'Give one of `image` (a fresh run), `checkpoint` (what follows it) and `replay`. Only an image takes hardware options.'
      properties:
        <<: *analysedRun
        format: { type: string, enum: [perfetto, svg, json], description: 'The first is the default.' }
        responses: { type: array, items: { $ref: '#/components/schemas/Response' }, maxItems: 16 }
    LatencyRequest:
      type: object
      additionalProperties: false
      description: 'Give one of `image` (a fresh run), `checkpoint` (what follows it) and `replay`. Only an image takes hardware options.'
      properties:
        <<: *analysedRun
        format: { type: string, enum: [json, text], description: 'The first is the default.' }
        responses: { type: array, items: { $ref: '#/components/schemas/Response' }, maxItems: 16 }
        latencyBudget: { $ref: '#/components/schemas/LatencyBudget' }
    SweepRequest:
      type: object
      additionalProperties: false
      description: 'Give one of `image` (a fresh run), `checkpoint` (what follows it) and `replay`. Only an image takes hardware options. Without `to` or `count`, the range is 1,000 instructions.'
      required: [interrupt]
      properties:
        <<: *analysedRun
        format: { type: string, enum: [json, text, svg], description: 'The first is the default.' }
        interrupt: { type: integer, minimum: 1, maximum: 31, description: 'The line to raise.' }
        symbol: { $ref: '#/components/schemas/Symbol', description: 'Measure until a CPU gets here.' }
        task:
          {
            type: string,
            minLength: 1,
            maxLength: 256,
            description: 'Or until a task with this id, or a name of this pattern, runs.',
          }
        budgetNs: { $ref: '#/components/schemas/Count', description: 'A longer latency fails the sweep.' }
        withinNs:
          { $ref: '#/components/schemas/Positive', description: 'How long a trial waits; 20 ms by default.' }
    ProfileRequest:
      type: object
      additionalProperties: false
      description: 'Give one of `image` (a fresh run), `checkpoint` (what follows it) and `replay`. Only an image takes hardware options.'
      properties:
        <<: *analysedRun
        format:
          { type: string, enum: [speedscope, folded, text, json], description: 'The first is the default.' }
    CallGraphRequest:
      type: object
      additionalProperties: false
      description: 'Give one of `image` (a fresh run), `checkpoint` (what follows it) and `replay`. Only an image takes hardware options.'
      properties:
        <<: *analysedRun
        format: { type: string, enum: [dot, json], description: 'The first is the default.' }
        static: { type: boolean, description: 'Reads the code instead of running it.' }
        match:
          { $ref: '#/components/schemas/Patterns', description: 'Only these functions and their callers.' }
        depth:
          {
            type: integer,
            minimum: 0,
            maximum: 1000,
            description: 'How many levels of callers; 1 by default.',
          }
    CoverageRequest:
      type: object
      additionalProperties: false
      description: 'Give one of `image` (a fresh run), `checkpoint` (what follows it) and `replay`. Only an image takes hardware options.'
      properties:
        <<: *analysedRun
        format: { type: string, enum: [lcov, json], description: 'The first is the default.' }
        suite:
          {
            $ref: '#/components/schemas/Id',
            description: 'Instead of the three: every run of a finished suite.',
          }
    Position:
      type: object
      additionalProperties: false
      required: [instructions, simulatedNs]
      properties:
        instructions: { $ref: '#/components/schemas/Count' }
        simulatedNs: { $ref: '#/components/schemas/Count' }
    AnalysedRange:
      type: object
      additionalProperties: false
      required: [from, to, stop]
      properties:
        from: { $ref: '#/components/schemas/Position' }
        to: { $ref: '#/components/schemas/Position' }
        stop:
          { type: [string, 'null'], description: 'The reason for which the guest stopped there, if it did.' }
    Disassembly:
      type: object
      additionalProperties: false
      required: [version, instructions]
      properties:
        version: { type: integer, enum: [1] }
        warning: { type: string }
        instructions:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [pc, word, symbol, text]
            properties:
              pc: { $ref: '#/components/schemas/Hex' }
              word: { $ref: '#/components/schemas/Hex' }
              symbol: { type: [string, 'null'], description: 'Such as `main+0x1c`.' }
              text: { type: string }
              file: { type: string }
              line: { type: integer }
    Trace:
      type: object
      additionalProperties: false
      required: [version, range, instructions]
      properties:
        version: { type: integer, enum: [1] }
        warning: { type: string }
        range: { $ref: '#/components/schemas/AnalysedRange' }
        instructions:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [instructions, simulatedNs, cpu, pc, word, symbol, text]
            properties:
              instructions: { $ref: '#/components/schemas/Count', description: 'How many came before it.' }
              simulatedNs: { $ref: '#/components/schemas/Count' }
              cpu: { $ref: '#/components/schemas/Count' }
              pc: { $ref: '#/components/schemas/Hex' }
              word: { $ref: '#/components/schemas/Hex' }
              symbol: { type: [string, 'null'], description: 'Such as `main+0x1c`.' }
              text: { type: string }
              file: { type: string }
              line: { type: integer }
              results:
                {
                  type: object,
                  additionalProperties: { $ref: '#/components/schemas/Hex' },
                  description: 'The registers that it changed.',
                }
              trap:
                { type: string, description: 'The trap that it caused, or the interrupt that followed it.' }
    CallGraph:
      type: object
      additionalProperties: false
      required: [version, functions, calls]
      properties:
        version: { type: integer, enum: [1] }
        warning: { type: string }
        range: { $ref: '#/components/schemas/AnalysedRange' }
        functions:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [id, name, address, matches]
            properties:
              id: { $ref: '#/components/schemas/Count' }
              name: { type: string }
              address: { type: [string, 'null'], description: 'Null for a stand-in, such as a trap.' }
              matches: { type: boolean }
        calls:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [from, to, count, indirect, tail]
            properties:
              from: { $ref: '#/components/schemas/Count' }
              to: { $ref: '#/components/schemas/Count' }
              count:
                {
                  $ref: '#/components/schemas/Count',
                  description: 'Calls in a run; call sites in a static graph.',
                }
              indirect: { type: boolean }
              tail: { type: boolean }
    FunctionProfile:
      type: object
      additionalProperties: false
      required: [name, address, self, total]
      properties:
        name: { type: string }
        address: { type: [string, 'null'] }
        self: { $ref: '#/components/schemas/Count', description: 'Its own instructions.' }
        total: { $ref: '#/components/schemas/Count', description: 'With those of all that it called.' }
        calls: { $ref: '#/components/schemas/Count', description: 'Only in the list for the whole run.' }
    Profile:
      type: object
      additionalProperties: false
      required: [version, range, functions, tasks]
      properties:
        version: { type: integer, enum: [1] }
        warning: { type: string }
        range: { $ref: '#/components/schemas/AnalysedRange' }
        functions: { type: array, items: { $ref: '#/components/schemas/FunctionProfile' } }
        tasks:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [id, name, instructions, functions]
            properties:
              id: { type: [string, 'null'], description: 'Null for what a CPU ran outside any known task.' }
              name: { type: string }
              instructions: { $ref: '#/components/schemas/Count' }
              functions: { type: array, items: { $ref: '#/components/schemas/FunctionProfile' } }
    SpeedscopeProfile: { type: object, required: [profiles, shared], additionalProperties: true }
    PerfettoTrace: { type: object, required: [traceEvents], additionalProperties: true }
    FileCoverage:
      type: object
      additionalProperties: false
      description: 'Each count is of the runs that got there.'
      required: [file, functions, lines, branches]
      properties:
        file: { type: string }
        functions:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [name, line, runs]
            properties:
              name: { type: string }
              line: { $ref: '#/components/schemas/Count' }
              runs: { $ref: '#/components/schemas/Count' }
        lines:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [line, runs]
            properties:
              line: { $ref: '#/components/schemas/Count' }
              runs: { $ref: '#/components/schemas/Count' }
        branches:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [line, place, taken, notTaken]
            properties:
              line: { $ref: '#/components/schemas/Count' }
              place: { type: string, description: "The branch instruction's function and offset." }
              taken: { $ref: '#/components/schemas/Count' }
              notTaken: { $ref: '#/components/schemas/Count' }
    Coverage:
      type: object
      additionalProperties: false
      required: [version, runs, files]
      properties:
        version: { type: integer, enum: [1] }
        warning: { type: string }
        range: { $ref: '#/components/schemas/AnalysedRange' }
        runs: { $ref: '#/components/schemas/Count' }
        files: { type: array, items: { $ref: '#/components/schemas/FileCoverage' } }
    TimelineSlice:
      type: object
      additionalProperties: false
      required: [kind, name, startNs, durationNs]
      properties:
        kind:
          {
            type: string,
            enum:
              [running, ready, wakeUp, waiting, inversion, response, interrupt, interruptsOff, dispatchOff],
          }
        name: { type: string }
        startNs: { $ref: '#/components/schemas/Count' }
        durationNs: { $ref: '#/components/schemas/Count' }
        detail: { type: string }
    Timeline:
      type: object
      additionalProperties: false
      required: [version, range, lanes]
      properties:
        version: { type: integer, enum: [1] }
        warning: { type: string }
        range: { $ref: '#/components/schemas/AnalysedRange' }
        lanes:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [group, name, slices]
            properties:
              group: { type: string }
              name: { type: string }
              slices: { type: array, items: { $ref: '#/components/schemas/TimelineSlice' } }
    TaskRef:
      type: object
      additionalProperties: false
      required: [id, name, priority]
      properties:
        id: { $ref: '#/components/schemas/Hex' }
        name: { type: [string, 'null'] }
        priority: { type: number, description: 'Its own, without inheritance.' }
    Percentiles:
      type: object
      additionalProperties: false
      required: [count, bestNs, p50Ns, p90Ns, p99Ns, worstNs]
      properties:
        count: { $ref: '#/components/schemas/Count' }
        bestNs: { $ref: '#/components/schemas/Count' }
        p50Ns: { $ref: '#/components/schemas/Count' }
        p90Ns: { $ref: '#/components/schemas/Count' }
        p99Ns: { $ref: '#/components/schemas/Count' }
        worstNs: { $ref: '#/components/schemas/Count' }
    Share:
      type: object
      additionalProperties: false
      description: 'A part of a wait, and what the CPU did meanwhile.'
      required: [task, why, ns]
      properties:
        task: { oneOf: [{ $ref: '#/components/schemas/TaskRef' }, { type: 'null' }] }
        why:
          {
            type: string,
            enum:
              [
                running,
                interrupt,
                interruptsOff,
                dispatchOff,
                holder,
                holderBlocked,
                lowerTask,
                higherTask,
                kernel,
              ],
          }
        ns: { $ref: '#/components/schemas/Count' }
    CriticalSection:
      type: object
      additionalProperties: false
      description: 'The longest from one place in the code.'
      required: [startNs, durationNs, cpu, task, from, to, count]
      properties:
        startNs: { $ref: '#/components/schemas/Count' }
        durationNs: { $ref: '#/components/schemas/Count' }
        cpu: { $ref: '#/components/schemas/Count' }
        task: { oneOf: [{ $ref: '#/components/schemas/TaskRef' }, { type: 'null' }] }
        from: { type: array, items: { $ref: '#/components/schemas/Frame' } }
        to: { type: array, items: { $ref: '#/components/schemas/Frame' } }
        count: { $ref: '#/components/schemas/Count', description: 'How many began there.' }
    Inversion:
      type: object
      additionalProperties: false
      description: 'The longest of its waiter, holder, lock and kind.'
      required: [startNs, durationNs, waiter, holder, cause, lock, bounded, behind, count]
      properties:
        startNs: { $ref: '#/components/schemas/Count' }
        durationNs: { $ref: '#/components/schemas/Count' }
        waiter: { $ref: '#/components/schemas/TaskRef' }
        holder: { $ref: '#/components/schemas/TaskRef' }
        cause: { type: string, enum: [lock, raisedPriority, nonPreemptive, notDispatched] }
        lock:
          {
            type: [object, 'null'],
            properties: { id: { type: [string, 'null'] }, name: { type: [string, 'null'] } },
          }
        bounded:
          {
            type: boolean,
            description: "Nothing but the holder's own work kept the waiter behind a less important task.",
          }
        behind: { type: array, items: { $ref: '#/components/schemas/Share' } }
        count: { $ref: '#/components/schemas/Count' }
    Latency:
      type: object
      additionalProperties: false
      required: [version, range, kernel, wakeUps, responses, interruptsOff, dispatchOff, inversions, failure]
      properties:
        version: { type: integer, enum: [1] }
        warning: { type: string }
        range: { $ref: '#/components/schemas/AnalysedRange' }
        kernel: { type: [string, 'null'], enum: [rtems, executive, null] }
        wakeUps:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [task, latency, worstStartNs, worstBehind]
            properties:
              task: { $ref: '#/components/schemas/TaskRef' }
              latency: { $ref: '#/components/schemas/Percentiles' }
              worstStartNs: { $ref: '#/components/schemas/Count' }
              worstBehind: { type: array, items: { $ref: '#/components/schemas/Share' } }
        responses:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [interrupt, symbol, latency, worstStartNs]
            properties:
              interrupt: { $ref: '#/components/schemas/Count' }
              symbol: { type: string }
              latency: { $ref: '#/components/schemas/Percentiles' }
              worstStartNs: { $ref: '#/components/schemas/Count' }
        interruptsOff: { type: array, items: { $ref: '#/components/schemas/CriticalSection' } }
        dispatchOff: { type: array, items: { $ref: '#/components/schemas/CriticalSection' } }
        inversions: { type: array, items: { $ref: '#/components/schemas/Inversion' } }
        failure: { type: [string, 'null'], description: 'How the budget was broken.' }
    Trial:
      type: object
      additionalProperties: false
      required: [instructions, cpu, pc, outcome, latencyNs, maskedNs, takenPc]
      properties:
        instructions:
          {
            $ref: '#/components/schemas/Count',
            description: 'The interrupt was raised before this instruction.',
          }
        cpu: { $ref: '#/components/schemas/Count' }
        pc: { $ref: '#/components/schemas/Hex' }
        outcome:
          {
            type: string,
            enum: [reached, running, missed, stopped],
            description: '`running`: the task had a CPU already. `missed`: no response in time. `stopped`: the guest ended first.',
          }
        latencyNs: { type: [integer, 'null'] }
        maskedNs: { type: [integer, 'null'], description: 'The part of it before the CPU took an interrupt.' }
        takenPc: { type: [string, 'null'], description: Where the CPU then stood. }
        message: { type: string, description: 'How the guest ended.' }
        frames:
          {
            type: array,
            items: { $ref: '#/components/schemas/Frame' },
            description: "Only for the sweep's worst.",
          }
    Sweep:
      type: object
      additionalProperties: false
      required: [version, range, interrupt, target, latency, thresholdNs, worst, windows, trials, failure]
      properties:
        version: { type: integer, enum: [1] }
        warning: { type: string }
        range: { $ref: '#/components/schemas/AnalysedRange' }
        interrupt: { $ref: '#/components/schemas/Count' }
        target: { type: string }
        latency: { oneOf: [{ $ref: '#/components/schemas/Percentiles' }, { type: 'null' }] }
        thresholdNs: { type: [integer, 'null'], description: 'The budget, or else twice the median.' }
        worst: { oneOf: [{ $ref: '#/components/schemas/Trial' }, { type: 'null' }] }
        windows:
          type: array
          description: 'Neighbouring trials over the threshold, or without a response.'
          items:
            type: object
            additionalProperties: false
            required: [first, count, worst, lines, takenLines]
            properties:
              first: { $ref: '#/components/schemas/Count' }
              count: { $ref: '#/components/schemas/Count' }
              worst: { $ref: '#/components/schemas/Trial' }
              lines: { type: array, items: { type: array, items: { $ref: '#/components/schemas/Frame' } } }
              takenLines:
                { type: array, items: { type: array, items: { $ref: '#/components/schemas/Frame' } } }
        trials: { type: array, items: { $ref: '#/components/schemas/Trial' } }
        failure: { type: [string, 'null'] }
