"""The papers in which the models of the catalogue were analysed."""

RIZK_LE_BOUDEC = (
    'Rizk and Le Boudec, "A Palm Calculus Approach to the Distribution of the Age of Information"'
)
KAUL_2012 = 'Kaul, Yates and Gruteser, "Real-Time Status: How Often Should One Update?", 2012'
KAUL_LCFS_2012 = 'Kaul, Yates and Gruteser, "Status Updates Through Queues", 2012'
COSTA_2016 = (
    'Costa, Codreanu and Ephremides, "On the Age of Information in Status Update Systems With '
    'Packet Management", 2016'
)
KAM_2016 = (
    'Kam, Kompella, Nguyen and Ephremides, "Effect of Message Transmission Path Diversity on '
    'Status Age", 2016'
)
NAJM_2016 = 'Najm and Nasser, "Age of Information: The Gamma Awakening", 2016'
SUN_2017 = (
    'Sun, Uysal-Biyikoglu, Yates, Koksal and Shroff, "Update or Wait: How to Keep Your Data '
    'Fresh", 2017'
)
YATES_KAUL_2017 = 'Yates and Kaul, "Status Updates Over Unreliable Multiaccess Channels", 2017'
YATES_LINE_2018 = 'Yates, "Age of Information in a Network of Preemptive Servers", 2018'
YATES_PARALLEL_2018 = 'Yates, "Status Updates Through Networks of Parallel Servers", 2018'
INOUE_2019 = (
    'Inoue, Masuyama, Takine and Tanaka, "A General Formula for the Stationary Distribution of the '
    'Age of Information and Its Application to Single-Server Queues", 2019'
)
TRIPATHI_2019 = 'Tripathi, Talak and Modiano, "Age of Information for Discrete Time Queues", 2019'
YATES_KAUL_2019 = (
    'Yates and Kaul, "The Age of Information: Real-Time Status Updating by Multiple Sources", 2019'
)
KAUL_YATES_2020 = (
    'Kaul and Yates, "Timely Updates by Multiple Sources: The M/M/1 Queue Revisited", 2020'
)
YATES_GOSSIP_2021 = 'Yates, "The Age of Gossip in Networks", 2021'
INOUE_TAKINE_2024 = (
    'Inoue and Takine, "Exact Analysis of the Age of Information in the Multi-Source M/GI/1 '
    'Queueing System", 2024'
)

SHARED_QUEUE_CORRECTION = (
    "For the shared M/M/1 queue, the mean age is the corrected one of Kaul and Yates (2020), "
    "Timely Updates by Multiple Sources: The M/M/1 Queue Revisited. It differs from the formula "
    "that they published earlier."
)
