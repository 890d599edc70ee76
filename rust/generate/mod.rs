//! Fulfillment instances and candidate routes.
