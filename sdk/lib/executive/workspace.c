/* The workspace's calls, and what tests use to exhaust memory and to find leaks. */
#include <flatsat/descriptor.h>
#include <rtems/libcsupport.h>
#include <rtems/malloc.h>
#include <stdlib.h>
#include <string.h>

#include "executive.h"

#define BLOCK_HEADER_BYTES (2 * sizeof(uintptr_t))

typedef struct {
  void *(*allocate)(size_t size);
  void (*free)(void *block);
  void (*get_information)(Heap_Information_block *information, bool with_used);
} Heap;

static void free_to_workspace(void *block) { _Workspace_Release(block); }

static const Heap workspace = {_Workspace_Allocate, free_to_workspace, _Workspace_Get_information};
static const Heap heap = {malloc, free, _Malloc_Get_information};

bool rtems_workspace_get_information(Heap_Information_block *information) {
  if (information) _Workspace_Get_information(information, true);
  return information != NULL;
}

bool rtems_workspace_allocate(size_t size, void **block) {
  void *allocated = block && size > 0 ? _Workspace_Allocate(size) : NULL;
  if (allocated) *block = allocated;
  return allocated != NULL;
}

bool rtems_workspace_free(void *block) { return _Workspace_Release(block); }

static size_t largest_free(const Heap *from) {
  Heap_Information_block information;
  from->get_information(&information, false);
  return information.Free.largest;
}

size_t malloc_free_space(void) { return largest_free(&heap); }

int malloc_info(Heap_Information_block *information) {
  if (information) _Malloc_Get_information(information, true);
  return information ? 0 : -1;
}

/* Blocks that are taken are linked through their first word. */
static void *take(const Heap *from, size_t size, void *taken) {
  void **block = from->allocate(size);
  if (block) *block = taken;
  return block ? block : taken;
}

static void give_back(const Heap *to, void *taken) {
  while (taken) {
    void *next = *(void **)taken;
    to->free(taken);
    taken = next;
  }
}

static void *take_all_but(const Heap *from, const uintptr_t *sizes, size_t count) {
  void *spared = NULL, *taken = NULL;
  for (size_t i = 0; i < count; i++) spared = take(from, sizes[i], spared);
  for (size_t size; (size = largest_free(from)) > 0;) taken = take(from, size - BLOCK_HEADER_BYTES, taken);
  give_back(from, spared);
  return taken;
}

static void *take_all_but_largest(const Heap *from, uintptr_t *size) {
  size_t largest = largest_free(from);
  *size = largest > 0 ? largest - BLOCK_HEADER_BYTES : 0;
  return take_all_but(from, size, largest > 0);
}

void *rtems_workspace_greedy_allocate(const uintptr_t *sizes, size_t count) {
  return take_all_but(&workspace, sizes, count);
}

void *rtems_workspace_greedy_allocate_all_except_largest(uintptr_t *size) {
  return take_all_but_largest(&workspace, size);
}

void rtems_workspace_greedy_free(void *taken) { give_back(&workspace, taken); }

void *rtems_heap_greedy_allocate(const uintptr_t *sizes, size_t count) { return take_all_but(&heap, sizes, count); }
void *rtems_heap_greedy_allocate_all_except_largest(uintptr_t *size) { return take_all_but_largest(&heap, size); }
void rtems_heap_greedy_free(void *taken) { give_back(&heap, taken); }

void rtems_resource_snapshot_take(rtems_resource_snapshot *snapshot) {
  memset(snapshot, 0, sizeof *snapshot);
  _RTEMS_Lock_allocator();
  _Thread_Kill_zombies();
  _Workspace_Get_information(&snapshot->workspace_info, true);
  _Malloc_Get_information(&snapshot->heap_info, true);
  /* The statistics change with every allocation. */
  snapshot->workspace_info.Stats = snapshot->heap_info.Stats = (Heap_Statistics){0};
  for (size_t the_class = 1; the_class < RTEMS_ARRAY_SIZE(snapshot->active_objects); the_class++) {
    rtems_object_api_class_information objects;
    if (rtems_object_get_class_information(OBJECTS_CLASSIC_API, the_class, &objects) != RTEMS_SUCCESSFUL) continue;
    snapshot->active_objects[the_class] = objects.maximum - objects.unallocated;
  }
  for (size_t i = 0; i < _Configuration.number_of_descriptors; i++) {
    snapshot->open_files += _Configuration.descriptors[i].operations != NULL;
  }
  _RTEMS_Unlock_allocator();
}

bool rtems_resource_snapshot_equal(const rtems_resource_snapshot *left, const rtems_resource_snapshot *right) {
  return memcmp(left, right, sizeof *left) == 0;
}

bool rtems_resource_snapshot_check(const rtems_resource_snapshot *snapshot) {
  rtems_resource_snapshot now;
  rtems_resource_snapshot_take(&now);
  return rtems_resource_snapshot_equal(&now, snapshot);
}
