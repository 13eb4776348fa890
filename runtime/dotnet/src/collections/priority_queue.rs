//! `PriorityQueue[TElement,TPriority]`.

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::scope::Reference;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Trace, Tracer, Value};

use super::guarded::Guarded;
use super::order::Order;
use super::{bounds, entries, equality, heap, items, list_view, tuple};

pub static PRIORITY_QUEUE: TypeDef = TypeDef::class("System.Collections.Generic.PriorityQueue`2")
    .generic(&["TElement", "TPriority"])
    .members(members);

/// An element and its priority.
type Node = (Value, Value);

struct PriorityQueue {
    nodes: Guarded<Vec<Node>>,
    order: Order,
}

impl NativeObject for PriorityQueue {
    fn trace(&self, tracer: &mut Tracer) {
        self.nodes.show(tracer);
        self.order.trace(tracer);
    }
}

impl PriorityQueue {
    fn new(capacity: Option<i32>, comparer: &Value) -> Result<PriorityQueue> {
        Ok(PriorityQueue {
            nodes: Guarded::new(Vec::with_capacity(bounds::capacity(capacity)?)),
            order: Order::of(comparer)?,
        })
    }

    #[inline]
    fn is_less(&self) -> impl Fn(&Node, &Node) -> Result<bool> {
        |a, b| Ok(self.order.compare(&a.1, &b.1)?.is_lt())
    }

    fn enqueue(&self, element: Value, priority: Value) -> Result<()> {
        let mut nodes = self.nodes.write()?;
        let last = nodes.len();
        nodes.push((element, priority));
        heap::sift_up(&mut nodes, last, self.is_less())
    }

    /// Many nodes enter an empty queue all at once, which leaves ties in another order.
    fn enqueue_range(&self, added: Vec<Node>) -> Result<()> {
        if !self.nodes.read()?.is_empty() {
            return added
                .into_iter()
                .try_for_each(|(element, priority)| self.enqueue(element, priority));
        }
        let mut nodes = self.nodes.write()?;
        *nodes = added;
        heap::heapify(&mut nodes, self.is_less())
    }

    fn peek(&self) -> Result<Option<Node>> {
        Ok(self.nodes.read()?.first().cloned())
    }

    /// Removes a node, if there is one at that index, and gives its place to the last.
    #[inline]
    fn take(&self, index: usize) -> Result<Option<Node>> {
        let mut nodes = self.nodes.write()?;
        if index >= nodes.len() {
            return Ok(None);
        }
        let node = nodes.swap_remove(index);
        match nodes.get(index) {
            Some(moved) if index > 0 && self.is_less()(moved, &node)? => {
                heap::sift_up(&mut nodes, index, self.is_less())?
            }
            _ => heap::sift_down(&mut nodes, index, self.is_less())?,
        }
        Ok(Some(node))
    }

    fn dequeue_enqueue(&self, element: Value, priority: Value) -> Result<Value> {
        let mut nodes = self.nodes.write()?;
        let root = nodes.first_mut().ok_or_else(|| bounds::empty("queue"))?;
        let (least, _) = std::mem::replace(root, (element, priority));
        heap::sift_down(&mut nodes, 0, self.is_less())?;
        Ok(least)
    }

    fn enqueue_dequeue(&self, element: Value, priority: Value) -> Result<Value> {
        match self.peek()? {
            Some((_, least)) if self.order.compare(&priority, &least)?.is_gt() => {
                self.dequeue_enqueue(element, priority)
            }
            _ => Ok(element),
        }
    }
}

fn element_of(node: Option<Node>) -> Result<Value> {
    node.map(|(element, _)| element)
        .ok_or_else(|| bounds::empty("queue"))
}

fn members(m: &mut Members) {
    let (ty, priority_type) = (m.ty(), m.type_argument(1));
    m.constructor(
        "new(); new(Int32); new(Int32, IComparer[TPriority])",
        move |capacity: Option<i32>, comparer: &Value| {
            Ok(Value::native(ty, PriorityQueue::new(capacity, comparer)?))
        },
    );
    m.constructor("new(IComparer[TPriority])", move |comparer: &Value| {
        Ok(Value::native(ty, PriorityQueue::new(None, comparer)?))
    });
    m.constructor(
        "new(IEnumerable[ValueTuple[TElement,TPriority]]);
         new(IEnumerable[ValueTuple[TElement,TPriority]], IComparer[TPriority])",
        move |source: &Value, comparer: &Value| {
            let queue = PriorityQueue::new(None, comparer)?;
            queue.enqueue_range(entries::of(source)?)?;
            Ok(Value::native(ty, queue))
        },
    );
    m.property("Count: Int32", |this: &PriorityQueue| {
        Ok(this.nodes.read()?.len())
    });
    m.property("Capacity: Int32", |this: &PriorityQueue| {
        Ok(this.nodes.read()?.capacity())
    });
    m.property(
        "Comparer: IComparer[TPriority]",
        move |this: &PriorityQueue| this.order.to_value(priority_type),
    );
    m.property(
        "UnorderedItems: ICollection",
        move |this: &PriorityQueue| {
            let pair = tuple::value_tuple_type(ty.arguments());
            let nodes = this.nodes.read()?;
            let pairs = nodes.iter().map(|(element, priority)| {
                tuple::create(pair, &[element.clone(), priority.clone()])
            });
            Ok(list_view::read_only(&Array::of(pair.array(), pairs)))
        },
    );
    m.method("Enqueue(TElement, TPriority): Void", PriorityQueue::enqueue);
    m.method("Dequeue(): TElement", |this: &PriorityQueue| {
        element_of(this.take(0)?)
    });
    m.method("Peek(): TElement", |this: &PriorityQueue| {
        element_of(this.peek()?)
    });
    m.method(
        "DequeueEnqueue(TElement, TPriority): TElement",
        PriorityQueue::dequeue_enqueue,
    );
    m.method(
        "EnqueueDequeue(TElement, TPriority): TElement",
        PriorityQueue::enqueue_dequeue,
    );
    m.method(
        "EnqueueRange(IEnumerable[ValueTuple[TElement,TPriority]]): Void",
        |this: &PriorityQueue, source: &Value| this.enqueue_range(entries::of(source)?),
    );
    m.method(
        "EnqueueRange(IEnumerable[TElement], TPriority): Void",
        |this: &PriorityQueue, source: &Value, priority: &Value| {
            let nodes = items::of(source)?
                .into_iter()
                .map(|element| (element, priority.clone()));
            this.enqueue_range(nodes.collect())
        },
    );
    m.method("Clear(): Void", |this: &PriorityQueue| {
        this.nodes.write().map(|mut nodes| nodes.clear())
    });
    m.method("TrimExcess(): Void", |this: &PriorityQueue| {
        this.nodes.write().map(|mut nodes| nodes.shrink_to_fit())
    });
    m.method(
        "EnsureCapacity(Int32): Int32",
        |this: &PriorityQueue, capacity: Option<i32>| {
            let mut nodes = this.nodes.write()?;
            let more = bounds::capacity(capacity)?.saturating_sub(nodes.len());
            nodes.reserve(more);
            Ok(nodes.capacity())
        },
    );
    reference_members(m);
}

/// The methods that hand a node over in two `[ref]`s.
fn reference_members(m: &mut Members) {
    let (element_type, priority_type) = (m.type_argument(0), m.type_argument(1));
    let hand_over =
        move |node: Option<Node>, element: &Reference, priority: &Reference| -> Result<bool> {
            let is_found = node.is_some();
            let node = node.unwrap_or_else(|| {
                (
                    convert::default_of(element_type),
                    convert::default_of(priority_type),
                )
            });
            element.set(node.0)?;
            priority.set(node.1)?;
            Ok(is_found)
        };
    m.method(
        "TryDequeue(ref TElement, ref TPriority): Boolean",
        move |this: &PriorityQueue, element: &Reference, priority: &Reference| {
            hand_over(this.take(0)?, element, priority)
        },
    );
    m.method(
        "TryPeek(ref TElement, ref TPriority): Boolean",
        move |this: &PriorityQueue, element: &Reference, priority: &Reference| {
            hand_over(this.peek()?, element, priority)
        },
    );
    m.method(
        "Remove(TElement, ref TElement, ref TPriority, IEqualityComparer[TElement]?): Boolean",
        move |this: &PriorityQueue,
              sought: &Value,
              element: &Reference,
              priority: &Reference,
              comparer: &Value| {
            let keys = equality::of(comparer, element_type)?;
            let index = equality::position(
                &keys,
                this.nodes.read()?.iter().map(|node| node.0.clone()),
                sought,
            )?;
            hand_over(
                index.map_or(Ok(None), |index| this.take(index))?,
                element,
                priority,
            )
        },
    );
}
