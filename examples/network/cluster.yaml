# flatsat cc -O2 -o examples/network/web-server.elf examples/network/web-server.c
# flatsat run examples/network/cluster.yaml
boards:
  - { name: web, image: web-server.elf }
forwards:
  - { board: web, port: 80, hostPort: 8000 }
