/* The object services. An id is made of a class, an API, a node and an index. */
#pragma once

#include <rtems/rtems/types.h>

#define OBJECTS_INTERNAL_THREADS 1
#define OBJECTS_ID_INITIAL_INDEX 0
#define OBJECTS_ID_FINAL_INDEX 0xffff
#define RTEMS_OBJECT_ID_INITIAL_INDEX OBJECTS_ID_INITIAL_INDEX
#define RTEMS_OBJECT_ID_FINAL_INDEX OBJECTS_ID_FINAL_INDEX
#define RTEMS_OBJECT_ID_FINAL ((rtems_id)~0u)
#define RTEMS_OBJECT_ID_INITIAL(api, the_class, node) rtems_build_id(api, the_class, node, 1)
#define RTEMS_WHO_AM_I 0

typedef struct {
  rtems_id minimum_id;
  rtems_id maximum_id;
  uint32_t maximum;
  bool auto_extend;
  uint32_t unallocated;
} rtems_object_api_class_information;

#define rtems_build_name(c1, c2, c3, c4) \
  ((uint32_t)(uint8_t)(c1) << 24 | (uint32_t)(uint8_t)(c2) << 16 | (uint32_t)(uint8_t)(c3) << 8 | (uint8_t)(c4))
#define rtems_build_id(api, the_class, node, index)                                                \
  ((rtems_id)(api) << OBJECTS_API_START_BIT | (rtems_id)(the_class) << OBJECTS_CLASS_START_BIT | \
   (rtems_id)(node) << OBJECTS_NODE_START_BIT | (rtems_id)(index))

static __inline__ int rtems_object_id_get_api(rtems_id id) { return id >> OBJECTS_API_START_BIT & 0x7; }
static __inline__ int rtems_object_id_get_class(rtems_id id) { return id >> OBJECTS_CLASS_START_BIT; }
static __inline__ int rtems_object_id_get_node(rtems_id id) { return id >> OBJECTS_NODE_START_BIT & 0xff; }
static __inline__ int rtems_object_id_get_index(rtems_id id) { return id & OBJECTS_ID_FINAL_INDEX; }

int rtems_object_id_api_minimum(void);
int rtems_object_id_api_maximum(void);
int rtems_object_api_minimum_class(int api);
int rtems_object_api_maximum_class(int api);
const char *rtems_object_get_api_name(int api);
const char *rtems_object_get_api_class_name(int api, int the_class);
rtems_status_code rtems_object_get_class_information(int api, int the_class,
                                                     rtems_object_api_class_information *information);
uint32_t rtems_object_get_local_node(void);

rtems_status_code rtems_object_get_classic_name(rtems_id id, rtems_name *name);
char *rtems_object_get_name(rtems_id id, size_t size, char *name);
rtems_status_code rtems_object_set_name(rtems_id id, const char *name);
